#include "stream.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <util/atomic.h>

/* AD5686R: 4 command bits, 4 one-hot channel bits, 16 data bits. LDAC is tied high. */
#define LOAD 0x10
#define UPDATE_ALL 0x2F
#define MID_SCALE 0x8000
#define SYNC _BV(PB2)

#define EMPTY INT16_MIN /* In a slot's first output. No host may send it. */
#define SUPPLY_PIN INPUTS
#define KEPT_INPUTS (2 * TICKS_IN_REPORT)

static volatile output_tick slots[BUFFER_TICKS];
static volatile uint8_t next_slot;
static volatile uint32_t next_tick; /* The one that `next_slot` is for. */
static volatile uint16_t missed_ticks, supply_code;
static volatile bool has_played;
static volatile input_tick inputs[KEPT_INPUTS];
static uint32_t reported_until;

static inline void spi_send(uint8_t byte) {
    SPDR = byte;
    loop_until_bit_is_set(SPSR, SPIF);
}

static inline void dac_send(uint8_t command, uint16_t code) {
    PORTB &= ~SYNC;
    spi_send(command);
    spi_send(code >> 8);
    spi_send(code);
    PORTB |= SYNC;
}

static void dac_load_silence(void) { dac_send(LOAD | 0x0F, MID_SCALE); }

static inline void convert(uint8_t pin) {
    ADMUX = _BV(REFS0) | pin;
    ADCSRA |= _BV(ADSC);
}

void stream_start(void) {
    PORTB |= SYNC;
    DDRB |= SYNC | _BV(PB3) | _BV(PB5);
    SPCR = _BV(SPE) | _BV(MSTR) | _BV(CPHA); /* Mode 1. */
    SPSR = _BV(SPI2X);
    dac_load_silence();
    dac_send(UPDATE_ALL, 0);
    stream_forget();

    DIDR0 = _BV(ADC0D) | _BV(ADC1D) | _BV(ADC2D);
    ADCSRA = _BV(ADEN) | _BV(ADIE) | 7; /* 125 kHz: three conversions take 312 of a tick's 500 us. */
    TCCR2A = _BV(WGM21);
    TCCR2B = _BV(CS21) | _BV(CS20);
    OCR2A = F_CPU / 32 / RATE_HZ - 1;
    TIMSK2 = _BV(OCIE2A);
}

void stream_forget(void) {
    for (uint8_t slot = 0; slot < BUFFER_TICKS; slot++) {
        ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { slots[slot].level[0] = EMPTY; }
    }
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        has_played = false;
        missed_ticks = 0;
    }
}

/* The update comes first and the loading after, so the moment of the update is steady. */
ISR(TIMER2_COMPA_vect) {
    dac_send(UPDATE_ALL, 0);
    convert(0);
    uint8_t slot = next_slot;
    next_slot = slot + 1 == BUFFER_TICKS ? 0 : slot + 1;
    next_tick++;
    sei(); /* The UART holds only two bytes, and loading takes as long as they do. */

    volatile int16_t *level = slots[slot].level;
    if (level[0] == EMPTY) {
        dac_load_silence();
        missed_ticks += has_played;
        return;
    }
    for (uint8_t output = 0, bit = 1; output < OUTPUTS; output++, bit <<= 1) {
        dac_send(LOAD | bit, level[output] ^ MID_SCALE);
    }
    level[0] = EMPTY;
    has_played = true;
}

ISR(ADC_vect) {
    uint8_t pin = ADMUX & 0x0F;
    if (pin == SUPPLY_PIN) {
        supply_code = ADC;
    } else {
        inputs[(uint8_t)(next_tick - 1) % KEPT_INPUTS].code[pin] = ADC;
        convert(pin + 1);
    }
}

uint32_t stream_now(void) {
    uint32_t now;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { now = next_tick; }
    return now;
}

void stream_schedule(uint32_t tick, const output_tick *ticks, uint8_t count) {
    for (; count--; tick++, ticks++) {
        ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
            uint32_t ahead = tick - next_tick; /* A late tick wraps round to a huge number. */
            if (ahead < BUFFER_TICKS) {
                uint16_t slot = next_slot + (uint8_t)ahead;
                slots[slot < BUFFER_TICKS ? slot : slot - BUFFER_TICKS] = *ticks;
            }
        }
    }
}

bool stream_take_report(report_body *report) {
    uint32_t waiting = stream_now() - reported_until; /* The last is still being converted. */
    if (waiting <= TICKS_IN_REPORT) return false;
    if (waiting >= KEPT_INPUTS) reported_until += waiting - TICKS_IN_REPORT - 1;
    report->first_tick = reported_until;
    for (uint8_t i = 0; i < TICKS_IN_REPORT; i++) {
        report->ticks[i] = inputs[(uint8_t)reported_until++ % KEPT_INPUTS];
    }
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) {
        report->missed_ticks = missed_ticks;
        report->supply_code = supply_code;
    }
    return true;
}
