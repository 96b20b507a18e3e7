/* emgbench board: an ATmega328P at 16 MHz with an AD5686R. See docs/hardware.md for the wiring. */
#include <avr/eeprom.h>
#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/sleep.h>
#include <stddef.h>

#include "link.h"
#include "stream.h"

#define HOST_LOST_TICKS (RATE_HZ / 5)
#define SERVO_SHORTEST_US 500
#define SERVO_LONGEST_US 2500
#define BOARD_ID ((uint32_t *)0)
#define BLANK_EEPROM 0xFFFFFFFF

static uint16_t nonce; /* 0 until a host has said hello. */
static uint32_t heard_at;

static void servo_start(void) {
    DDRB |= _BV(PB1);
    TCCR1A = _BV(WGM11);
    TCCR1B = _BV(WGM13) | _BV(WGM12);
    ICR1 = 2 * 20000U - 1;
    TCCR1B |= _BV(CS11); /* Half a microsecond a count. */
}

static void servo_set(uint16_t pulse_us) {
    if (pulse_us < SERVO_SHORTEST_US || pulse_us > SERVO_LONGEST_US) {
        TCCR1A &= ~_BV(COM1A1);
    } else {
        OCR1A = 2 * pulse_us - 1;
        TCCR1A |= _BV(COM1A1);
    }
}

static void send_info(void) {
    info_body info = {
        .version = PROTOCOL_VERSION,
        .nonce = nonce,
        .board_id = eeprom_read_dword(BOARD_ID),
        .rate_hz = RATE_HZ,
        .outputs = OUTPUTS,
        .inputs = INPUTS,
        .buffer_ticks = BUFFER_TICKS,
        .most_ticks_in_message = MOST_TICKS_IN_MESSAGE,
        .output_peak_mv = 1250,
        .input_codes = 1024,
        .input_span_mv = 10000, /* A 5 V reference behind a divider by two. */
        .supply_span_mv = 10000,
    };
    link_send(INFO, &info, sizeof info);
}

static void greet(const hello_body *hello) {
    /* Many USB adapters have no serial number, and a calibration must find its own board. */
    if (eeprom_read_dword(BOARD_ID) == BLANK_EEPROM) eeprom_update_dword(BOARD_ID, hello->offered_id);
    stream_forget();
    servo_set(0);
    nonce = hello->nonce;
    link_bad_frames = link_lost_frames = 0;
    send_info();
}

static void obey(const message *received, uint8_t size) {
    const uint8_t head = offsetof(samples_body, ticks);
    if (received->type == HELLO && size >= sizeof(hello_body)) {
        greet(&received->hello);
    } else if (!nonce) {
        send_info(); /* Tells a host that was streaming that the board has been reset. */
    } else if (received->type == SAMPLES && size >= head && (size - head) % sizeof(output_tick) == 0) {
        const samples_body *samples = &received->samples;
        stream_schedule(samples->first_tick, samples->ticks, (size - head) / sizeof(output_tick));
    } else if (received->type == SERVO && size == sizeof(uint16_t)) {
        servo_set(received->servo_pulse_us);
    } else {
        link_bad_frames++;
    }
    heard_at = stream_now();
}

int main(void) {
    stream_start();
    servo_start();
    link_start();
    sei();
    send_info();
    for (;;) {
        uint8_t size;
        const message *received = link_receive(&size);
        if (received) obey(received, size);

        report_body report;
        if (stream_take_report(&report)) {
            if (nonce && stream_now() - heard_at < HOST_LOST_TICKS) {
                report.bad_frames = link_bad_frames;
                report.lost_frames = link_lost_frames;
                link_send(REPORT, &report, sizeof report);
            } else {
                servo_set(0);
            }
        }
        if (!received) sleep_mode(); /* Any interrupt ends it: at the latest, the next tick. */
    }
}
