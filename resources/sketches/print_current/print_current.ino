// Prints a prosthesis's supply current for emgbench, from an INA219 with the usual 0.1 ohm shunt.
//
// Wire VCC to the board's own supply pin (5V or 3.3V), GND to GND and to the battery's minus, and
// SDA and SCL to the board's (A4 and A5 on an Uno). Put VIN+ on the battery's plus and VIN- on the
// hand's. It prints 1023 for 3.2 A, so it needs no setting.
#include <Wire.h>

#if defined(ARDUINO_AVR_UNO)
#define BOARD "Uno"
#elif defined(ARDUINO_AVR_NANO)
#define BOARD "Nano"
#elif defined(ARDUINO_AVR_MEGA2560) || defined(ARDUINO_AVR_MEGA) || defined(ARDUINO_AVR_ADK)
#define BOARD "Mega"
#elif defined(ARDUINO_AVR_LEONARDO)
#define BOARD "Leonardo"
#elif defined(ARDUINO_AVR_MICRO)
#define BOARD "Micro"
#elif (defined(ARDUINO_AVR_PRO) || defined(ARDUINO_AVR_PROMICRO)) && F_CPU == 16000000L
#define BOARD "Pro"
#elif (defined(ARDUINO_AVR_PRO) || defined(ARDUINO_AVR_PROMICRO)) && F_CPU == 8000000L
#define BOARD "Pro"
#elif defined(ARDUINO_AVR_FEATHER32U4)
#define BOARD "Feather"
#elif defined(ARDUINO_UNOR4_MINIMA) || defined(ARDUINO_UNOR4_WIFI)
#define BOARD "UnoR4"
#elif defined(ARDUINO_ARCH_SAMD)
#define BOARD "SAMD"
#elif defined(ARDUINO_ARCH_RP2040)
#define BOARD "RP2040"
#elif defined(ARDUINO_SAM_DUE)
#define BOARD "Due"
#elif defined(ARDUINO_ARCH_ESP32)
#define BOARD "ESP32"
#else
#define BOARD "unknown"
#endif

const byte ADDRESS = 0x40;
const byte SHUNT_VOLTAGE = 0x01;  // In steps of 10 microvolts, up to 320 millivolts at power-on.
const long FULL_SCALE_STEPS = 32000;
const int16_t CONFIGURATION_AT_RESET = 0x399F;
const long PERIOD_US = 2500;
unsigned long due_us, announce_ms;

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

bool read_shunt(int16_t *steps) {
  Wire.beginTransmission(ADDRESS);
  Wire.write(SHUNT_VOLTAGE);  // Every time, since a brown-out points the chip at its configuration.
  if (Wire.endTransmission() != 0 || Wire.requestFrom(ADDRESS, (byte)2) != 2) return false;
  uint16_t high = Wire.read();
  *steps = (int16_t)(high << 8 | Wire.read());
  return true;
}

void add_current() {
  int16_t steps;
  if (!read_shunt(&steps)) return;  // No numbers tell emgbench of a loose wire.
  // It may have reset between being pointed and being read.
  if (steps == CONFIGURATION_AT_RESET && !read_shunt(&steps)) return;
  unsigned int tenths = (labs(steps) * 10230 + FULL_SCALE_STEPS / 2) / FULL_SCALE_STEPS;
  add_number(tenths / 10);
  add_text(".");
  add_number(tenths % 10);
  add_text("\n");
}

void setup() {
  Serial.begin(115200);
  Wire.begin();
  // A stuck bus is waited for no longer than this. The INA219 lets go of it by itself.
#if defined(ARDUINO_ARCH_AVR)
  Wire.setWireTimeout(2000, true);
#elif defined(ARDUINO_ARCH_ESP32)
  Wire.setTimeOut(5);
#endif
  due_us = micros();
  announce_ms = millis();
}

void loop() {
  long late_us = (long)(micros() - due_us);
  if (late_us < 0) return;
  if (late_us > PERIOD_US / 4) due_us += late_us;  // A burst to catch up would squeeze time.
  due_us += PERIOD_US;

  // Again each second, because not every board restarts when its port is opened.
  if ((long)(millis() - announce_ms) >= 0) {
    announce_ms = millis() + 1000;
    add_text("# emgbench sketch=current board=" BOARD "\n");
  }
  add_current();
  send_some();
}
