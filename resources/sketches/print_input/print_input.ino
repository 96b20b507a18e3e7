// Prints an electrode's output for emgbench. Open it in the Arduino IDE, and press Upload.
//
// The first pin is A0 and the second is A1. On a classic ESP32 they are GPIO 34 and GPIO 35.
//
// First pin:  the electrode's output, through 10 kilohms. On a 3.3 V board, add a second
//             10 kilohms from the pin to GND. The electrode's ground goes to GND.
// Second pin: the sound card's left output, through 10 microfarads and 10 kilohms. The pin also
//             has 10 kilohms to the board's own supply pin (5V or 3.3V), and 10 kilohms to GND.
//
// The first pin also reads a current shunt's amplifier, for the prosthesis test.

#if defined(ARDUINO_AVR_UNO)
#define BOARD "Uno"
#define SCALE " bits=10 full_scale_mv=5000"
#elif defined(ARDUINO_AVR_NANO)
#define BOARD "Nano"
#define SCALE " bits=10 full_scale_mv=5000"
#elif defined(ARDUINO_AVR_MEGA2560) || defined(ARDUINO_AVR_MEGA) || defined(ARDUINO_AVR_ADK)
#define BOARD "Mega"
#define SCALE " bits=10 full_scale_mv=5000"
#elif defined(ARDUINO_AVR_LEONARDO)
#define BOARD "Leonardo"
#define SCALE " bits=10 full_scale_mv=5000"
#elif defined(ARDUINO_AVR_MICRO)
#define BOARD "Micro"
#define SCALE " bits=10 full_scale_mv=5000"
#elif (defined(ARDUINO_AVR_PRO) || defined(ARDUINO_AVR_PROMICRO)) && F_CPU == 16000000L
#define BOARD "Pro"
#define SCALE " bits=10 full_scale_mv=5000"
#elif (defined(ARDUINO_AVR_PRO) || defined(ARDUINO_AVR_PROMICRO)) && F_CPU == 8000000L
#define BOARD "Pro"
#define SCALE " bits=10 full_scale_mv=3300"
#elif defined(ARDUINO_AVR_FEATHER32U4)
#define BOARD "Feather"
#define SCALE " bits=10 full_scale_mv=3300"
#elif defined(ARDUINO_UNOR4_MINIMA) || defined(ARDUINO_UNOR4_WIFI)
#define BOARD "UnoR4"
#define SCALE " bits=12 full_scale_mv=5000"
#define ASK_FOR_BITS 12
#elif defined(ARDUINO_ARCH_SAMD)
#define BOARD "SAMD"
#define SCALE " bits=12 full_scale_mv=3300"
#define ASK_FOR_BITS 12
#elif defined(ARDUINO_ARCH_RP2040)
#define BOARD "RP2040"
#define SCALE " bits=12 full_scale_mv=3300"
#define ASK_FOR_BITS 12
#elif defined(ARDUINO_SAM_DUE)
#define BOARD "Due"
#define SCALE " bits=12 full_scale_mv=3300"
#define ASK_FOR_BITS 12
#elif defined(ARDUINO_ARCH_ESP32)
#define BOARD "ESP32"
#define SCALE " bits=12 full_scale_mv=3300"
#elif defined(ARDUINO_ARCH_AVR)  // Its clock does not tell its supply.
#define BOARD "unknown"
#define SCALE " bits=10"
#else
#define BOARD "unknown"
#define SCALE ""
#endif

// By Espressif's table, a classic ESP32 reads nothing below 150 mV, and these three read from 0.
#if defined(ARDUINO_ARCH_ESP32) && !defined(CONFIG_IDF_TARGET_ESP32S2) && \
    !defined(CONFIG_IDF_TARGET_ESP32S3) && !defined(CONFIG_IDF_TARGET_ESP32C3)
#define FLOOR " floor_mv=150"
#else
#define FLOOR " floor_mv=0"
#endif

#ifdef CONFIG_IDF_TARGET_ESP32  // The classic one, which has no A1.
const byte ELECTRODE_PIN = 34, CARD_PIN = 35;
#else
const byte ELECTRODE_PIN = A0, CARD_PIN = A1;
#endif

// With the card on every second line only, that is too few bytes for a USB adapter to hoard.
const unsigned int LINES_A_SECOND = 500;
const long PERIOD_US = 1000000L / LINES_A_SECOND;
const long LONGEST_CATCH_UP_US = 20000;
unsigned long due_us;
unsigned int line;

// Text waits here and leaves a little after each sample. The announcement is longer than a serial
// port's buffer, and some ports have none, so printing it at once would hold up the next sample.
const size_t BYTES_A_SAMPLE = 16;
char waiting[160];
size_t waiting_size;

void add_text(const char *text) {
  while (*text && waiting_size < sizeof waiting) waiting[waiting_size++] = *text++;
}

void add_number(unsigned int number) {
  if (number > 9) add_number(number / 10);
  const char digit[] = {(char)('0' + number % 10), 0};
  add_text(digit);
}

void send_some() {
  size_t size = waiting_size < BYTES_A_SAMPLE ? waiting_size : BYTES_A_SAMPLE;
  if (size) Serial.write((const uint8_t *)waiting, size);
  waiting_size -= size;
  memmove(waiting, waiting + size, waiting_size);
}

unsigned int convert(byte pin) {
#ifdef ARDUINO_ARCH_ESP32  // Its raw counts are bent, and its millivolts are calibrated.
  unsigned long mv = analogReadMilliVolts(pin);
  return mv < 3300 ? (mv * 4095 + 1650) / 3300 : 4095;
#else
  return analogRead(pin);
#endif
}

unsigned int read_pin(byte pin) {
#ifndef ARDUINO_ARCH_SAMD  // Its core converts twice by itself, and is too slow for more.
  convert(pin);  // Thrown away: the sample capacitor still holds some of the other pin's voltage.
#endif
  return convert(pin);
}

void setup() {
  Serial.begin(115200);
#ifdef ASK_FOR_BITS
  analogReadResolution(ASK_FOR_BITS);
#endif
  due_us = micros();
}

void loop() {
  long late_us = (long)(micros() - due_us);
  if (late_us < 0) return;
  if (late_us > LONGEST_CATCH_UP_US) due_us += late_us;  // A USB port stalls while nobody reads it.
  due_us += PERIOD_US;

  unsigned int electrode = read_pin(ELECTRODE_PIN);
  // Again each second, because not every board restarts when its port is opened.
  if (line == 0) add_text("# emgbench sketch=input board=" BOARD SCALE FLOOR "\n");
  add_number(electrode);
  if (line % 2) {
    add_text(",");
    add_number(read_pin(CARD_PIN));
  }
  add_text("\n");
  line = (line + 1) % LINES_A_SECOND;
  send_some();
}
