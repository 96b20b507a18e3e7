/* Runs a sketch's image in simavr, as fast as it computes, on an Uno with an INA219 on its bus.
 *
 *   sketch_simulator IMAGE.elf END_MS [NAME=NUMBER ...]      (the names are in `settings`)
 *
 * It prints an event a line, as "MICROSECONDS KIND VALUE". Kind 0 is a byte from the serial port,
 * and kind 1 the start of a conversion of that analog pin.
 *
 * The two-wire port is modelled here, from the ATmega328P's datasheet, so that it can be jammed.
 * The INA219 follows TI's SBOS448G.
 */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <simavr/avr_adc.h>
#include <simavr/avr_twi.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>

enum { CYCLES_PER_US = 16, CYCLES_PER_MS = 16000, SENT = 0, CONVERTED = 1 };
enum { TWBR = 0xB8, TWSR = 0xB9, TWDR = 0xBB, TWCR = 0xBC };
enum { TWINT = 0x80, TWEA = 0x40, TWSTA = 0x20, TWSTO = 0x10, TWEN = 0x04 };
enum { STARTED = 0x08, RESTARTED = 0x10, WRITING = 0x18, WRITTEN = 0x28, READING = 0x40 };
enum { RECEIVED = 0x50, NO_ACK = 0x08, IDLE = 0xF8 };
enum { INA219 = 0x40, CONFIGURATION_AT_RESET = 0x399F, SHUNT_UV_A_STEP = 10, SHUNT_TOP = 32000 };

static double a0_mv, a0_mv_per_ms, a1_mv, carry_over, shunt_uv;
static double off_ms, on_ms, jam_ms, free_ms, reset_at_read;
static const struct { const char *name; double *value; } settings[] = {
    {"a0_mv", &a0_mv}, {"a0_mv_per_ms", &a0_mv_per_ms}, {"a1_mv", &a1_mv},
    {"carry_over", &carry_over}, /* The share of its last voltage that the sample capacitor keeps. */
    {"shunt_uv", &shunt_uv},
    {"off_ms", &off_ms}, {"on_ms", &on_ms},     /* Between these, the INA219 has no power. */
    {"jam_ms", &jam_ms}, {"free_ms", &free_ms}, /* Between these, the bus is held low. */
    {"reset_at_read", &reset_at_read},          /* It resets just before this read, counted from 1. */
};

static avr_t *avr;
static avr_twi_t *twi;
static int status = IDLE, pointer, bytes_done, reads;

static double now_ms(void) { return (double)avr->cycle / CYCLES_PER_MS; }
static int is_between(double from_ms, double to_ms) { return from_ms <= now_ms() && now_ms() < to_ms; }
static void report(int kind, int value) { printf("%lu %d %d\n", avr->cycle / CYCLES_PER_US, kind, value); }

static void sent(avr_irq_t *, uint32_t byte, void *) { report(SENT, byte & 0xFF); }

static void converting(avr_irq_t *, uint32_t value, void *) {
    static double held_mv;
    union { avr_adc_mux_t mux; uint32_t value; } trigger = {.value = value};
    int pin = trigger.mux.src;
    double pin_mv = pin == 0 ? a0_mv + a0_mv_per_ms * now_ms() : pin == 1 ? a1_mv : 0;
    held_mv = pin_mv + carry_over * (held_mv - pin_mv);
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, pin), held_mv + 0.5);
    report(CONVERTED, pin);
}

static uint16_t pointed_at(void) {
    int steps = shunt_uv / SHUNT_UV_A_STEP;
    if (pointer == 1) return steps > SHUNT_TOP ? SHUNT_TOP : steps < -SHUNT_TOP ? -SHUNT_TOP : steps;
    return pointer == 0 ? CONFIGURATION_AT_RESET : 0;
}

/* Does what the last write to TWCR asked for, and gives the port's next status. */
static int transfer(uint8_t control) {
    int is_on = !is_between(off_ms, on_ms);
    uint8_t byte = avr->data[TWDR];
    if (!is_on) pointer = 0;
    if (control & TWSTA) return status == IDLE ? STARTED : RESTARTED;
    if (status == STARTED || status == RESTARTED) {
        if (byte & 1 && ++reads == reset_at_read) pointer = 0;
        bytes_done = 0;
        return (byte & 1 ? READING : WRITING) + (is_on && byte >> 1 == INA219 ? 0 : NO_ACK);
    }
    if (status == READING || status == RECEIVED) {
        avr->data[TWDR] = is_on ? pointed_at() >> (bytes_done++ ? 0 : 8) : 0xFF;
        return RECEIVED + (control & TWEA ? 0 : NO_ACK);
    }
    if (is_on && !bytes_done++) pointer = byte;
    return WRITTEN + (is_on ? 0 : NO_ACK);
}

static avr_cycle_count_t bus_done(avr_t *, avr_cycle_count_t when, void *) {
    if (is_between(jam_ms, free_ms)) return when + CYCLES_PER_MS / 10;
    if (avr->data[TWCR] & TWSTO) {
        avr->data[TWCR] &= ~TWSTO;
        status = IDLE;
    } else {
        avr->data[TWSR] = status = transfer(avr->data[TWCR]);
        avr_raise_interrupt(avr, &twi->twi);
    }
    return 0;
}

static void control_written(avr_t *, avr_io_addr_t, uint8_t control, void *) {
    if (control & TWINT) avr_clear_interrupt(avr, &twi->twi);
    avr->data[TWCR] = (control & ~TWINT) | (control & TWINT ? 0 : avr->data[TWCR] & TWINT);
    if (!(control & TWEN)) {
        avr_cycle_timer_cancel(avr, bus_done, NULL);
        status = IDLE;
    } else if (control & TWINT) {
        int bits = control & (TWSTA | TWSTO) ? 1 : 9;
        avr_cycle_timer_register(avr, bits * (16 + 2 * avr->data[TWBR]), bus_done, NULL);
    }
}

static void take_over_the_two_wire_port(void) {
    for (avr_io_t *io = avr->io_port; io; io = io->next) {
        if (!strcmp(io->kind, "twi")) twi = (avr_twi_t *)io;
    }
    avr->io[AVR_DATA_TO_IO(TWCR)].w.c = control_written;
    avr->io[AVR_DATA_TO_IO(TWDR)].w.c = NULL;
    avr->io[AVR_DATA_TO_IO(TWDR)].r.c = NULL;
}

static int set(char *argument) {
    const char *name = strtok(argument, "="), *number = strtok(NULL, "");
    for (size_t n = 0; n < sizeof settings / sizeof *settings; n++) {
        if (strcmp(name, settings[n].name)) continue;
        *settings[n].value = atof(number);
        return 1;
    }
    return 0;
}

static void no_log(avr_t *, const int, const char *, va_list) {}

int main(int count, char **arguments) {
    static elf_firmware_t image;
    uint32_t no_flags = 0;
    for (int n = 3; n < count; n++) {
        if (!set(arguments[n])) return 2;
    }
    avr_global_logger_set(no_log);
    if (elf_read_firmware(arguments[1], &image)) return 2;
    avr = avr_make_mcu_by_name("atmega328p");
    avr_init(avr);
    avr_load_firmware(avr, &image);
    avr->frequency = 1000 * CYCLES_PER_MS;
    avr->vcc = avr->avcc = avr->aref = 5000;
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &no_flags);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), sent, NULL);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_ADC_GETIRQ, ADC_IRQ_OUT_TRIGGER), converting, NULL);
    take_over_the_two_wire_port();
    for (uint64_t end = atof(arguments[2]) * CYCLES_PER_MS; avr->cycle < end;) {
        if (avr_run(avr) == cpu_Crashed) return 1;
    }
}
