#include "link.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <avr/pgmspace.h>
#include <string.h>

#define BAUD 500000UL
#define HEAD 2
#define CRC 4
#define RING 128 /* A power of two. 2.5 ms of bytes. */

uint16_t link_bad_frames, link_lost_frames;

typedef struct {
    volatile uint8_t bytes[RING], written, taken;
} ring;
static ring incoming, outgoing;

/* CRC-32 is linear, so each entry of its table is the sum of the entries of its bits. */
#define BIT(i, n, entry) ((i) >> (n) & 1 ? entry##UL : 0)
#define ENTRY(i)                                                                                 \
    (BIT(i, 0, 0x77073096) ^ BIT(i, 1, 0xEE0E612C) ^ BIT(i, 2, 0x076DC419) ^                     \
     BIT(i, 3, 0x0EDB8832) ^ BIT(i, 4, 0x1DB71064) ^ BIT(i, 5, 0x3B6E20C8) ^                     \
     BIT(i, 6, 0x76DC4190) ^ BIT(i, 7, 0xEDB88320))
#define FOUR(i) ENTRY(i), ENTRY(i + 1), ENTRY(i + 2), ENTRY(i + 3)
#define SIXTEEN(i) FOUR(i), FOUR(i + 4), FOUR(i + 8), FOUR(i + 12)
#define SIXTY_FOUR(i) SIXTEEN(i), SIXTEEN(i + 16), SIXTEEN(i + 32), SIXTEEN(i + 48)
static const uint32_t crc_table[256] PROGMEM = {
    SIXTY_FOUR(0), SIXTY_FOUR(64), SIXTY_FOUR(128), SIXTY_FOUR(192)};

static uint32_t crc32(const uint8_t *bytes, uint8_t size) {
    uint32_t crc = 0xFFFFFFFF;
    while (size--) crc = pgm_read_dword(&crc_table[(uint8_t)crc ^ *bytes++]) ^ crc >> 8;
    return ~crc;
}

void link_start(void) {
    UCSR0A = _BV(U2X0); /* Before the divider: simavr works out the speed when that is set. */
    UBRR0 = F_CPU / 8 / BAUD - 1;
    UCSR0C = _BV(UCSZ01) | _BV(UCSZ00);
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
}

ISR(USART_RX_vect) {
    uint8_t byte = UDR0, written = incoming.written;
    if ((uint8_t)(written - incoming.taken) < RING) { /* A lost byte fails its frame's CRC. */
        incoming.bytes[written % RING] = byte;
        incoming.written = written + 1;
    }
}

ISR(USART_UDRE_vect) {
    if (outgoing.taken == outgoing.written) UCSR0B &= ~_BV(UDRIE0);
    else UDR0 = outgoing.bytes[outgoing.taken++ % RING];
}

static union {
    message message;
    uint8_t bytes[sizeof(message)];
} frame;

static bool is_sound(uint8_t size) {
    uint32_t stated;
    if (size < HEAD + CRC || size > sizeof frame) return false;
    memcpy(&stated, frame.bytes + size - CRC, CRC);
    return stated == crc32(frame.bytes, size - CRC);
}

static void count_lost_frames(void) {
    static uint8_t expected;
    if (frame.message.type != HELLO) link_lost_frames += (uint8_t)(frame.message.sequence - expected);
    expected = frame.message.sequence + 1;
}

/* Undoes COBS as the bytes come. No frame is long enough for its special 255-byte block. */
const message *link_receive(uint8_t *body_size) {
    static uint8_t size, left_in_block;
    static bool has_begun;
    while (incoming.taken != incoming.written) {
        uint8_t byte = incoming.bytes[incoming.taken % RING];
        incoming.taken++;
        if (byte == 0) {
            bool was_frame = has_begun, is_good = !left_in_block && is_sound(size);
            *body_size = size - HEAD - CRC;
            size = left_in_block = has_begun = 0;
            if (is_good) {
                count_lost_frames();
                return &frame.message;
            }
            link_bad_frames += was_frame;
            continue;
        }
        bool starts_block = left_in_block == 0;
        left_in_block = starts_block ? byte - 1 : left_in_block - 1;
        if (has_begun && size <= sizeof frame) { /* One too many marks it as too long. */
            if (size < sizeof frame) frame.bytes[size] = starts_block ? 0 : byte;
            size++;
        }
        has_begun = true;
    }
    return NULL;
}

void link_send(uint8_t type, const void *body, uint8_t body_size) {
    static uint8_t sequence;
    uint8_t plain[HEAD + sizeof(report_body) + CRC], size = HEAD + body_size + CRC;
    plain[0] = type;
    plain[1] = sequence++;
    memcpy(plain + HEAD, body, body_size);
    uint32_t crc = crc32(plain, size - CRC);
    memcpy(plain + size - CRC, &crc, CRC);
    if ((uint8_t)(outgoing.written - outgoing.taken) + size + 3 > RING) return;

    uint8_t at = outgoing.written;
    if (type == INFO) outgoing.bytes[at++ % RING] = 0; /* Ends what a reset cut short. */
    uint8_t block_start = at++;
    for (uint8_t i = 0; i <= size; i++) {
        if (i < size && plain[i]) {
            outgoing.bytes[at++ % RING] = plain[i];
        } else {
            outgoing.bytes[block_start % RING] = at - block_start;
            block_start = at++;
        }
    }
    outgoing.bytes[block_start % RING] = 0;
    outgoing.written = at;
    UCSR0B |= _BV(UDRIE0);
}
