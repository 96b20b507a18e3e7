/* The messages of docs/protocol.md. The AVR is little-endian, as the wire is. */
#pragma once
#include <stdint.h>

#define PROTOCOL_VERSION 1
#define RATE_HZ 2000
#define OUTPUTS 4
#define INPUTS 2
#define BUFFER_TICKS 160
#define MOST_TICKS_IN_MESSAGE 12
#define TICKS_IN_REPORT 8

enum { HELLO = 0x01, SAMPLES = 0x02, SERVO = 0x03, INFO = 0x81, REPORT = 0x82 };

typedef struct { int16_t level[OUTPUTS]; } output_tick;
typedef struct { uint16_t code[INPUTS]; } input_tick;

typedef struct {
    uint8_t version;
    uint16_t nonce;
    uint32_t offered_id;
} hello_body;

typedef struct {
    uint32_t first_tick;
    output_tick ticks[MOST_TICKS_IN_MESSAGE];
} samples_body;

typedef struct {
    uint8_t version;
    uint16_t nonce;
    uint32_t board_id;
    uint16_t rate_hz;
    uint8_t outputs, inputs;
    uint16_t buffer_ticks;
    uint8_t most_ticks_in_message;
    uint16_t output_peak_mv, input_codes, input_span_mv, supply_span_mv;
} info_body;

typedef struct {
    uint32_t first_tick;
    uint16_t missed_ticks, bad_frames, lost_frames, supply_code;
    input_tick ticks[TICKS_IN_REPORT];
} report_body;

typedef struct {
    uint8_t type, sequence;
    union {
        hello_body hello;
        samples_body samples;
        uint16_t servo_pulse_us;
    };
    uint32_t room_for_crc;
} message;
