# Needs gcc-avr and avr-libc. `make` rebuilds the image that `emgbench flash` writes.
OUT ?= .
CFLAGS = -mmcu=atmega328p -DF_CPU=16000000UL -std=gnu11 -O2 -Wall -Wextra -Werror
SOURCES = main.c link.c stream.c

$(OUT)/emgbench.hex: $(SOURCES) $(wildcard *.h) Makefile
	avr-gcc $(CFLAGS) -o $(OUT)/emgbench.elf $(SOURCES)
	avr-size $(OUT)/emgbench.elf
	avr-objcopy -O ihex -R .eeprom $(OUT)/emgbench.elf $@
	rm $(OUT)/emgbench.elf
