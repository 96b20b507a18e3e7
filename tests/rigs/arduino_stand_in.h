// Stands for the Arduino cores that cannot be installed here, so that each board's branch of a
// sketch is compiled and run. It is no proof that the real core accepts the sketch.
//
// It has their awkward ways: a classic ESP32 has no A1, only an ESP32 reads millivolts, a SAMD
// converts slowly, and writing waits for the wire, as on an Uno R4 WiFi. Output is as from
// sketch_simulator.c. The first pin is at 1000 mV, and the second at 2000 mV.
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef uint8_t byte;
static unsigned long stand_in_us;
static int stand_in_bits = 10;

inline unsigned long micros() { return ++stand_in_us; }
inline unsigned long millis() { return stand_in_us / 1000; }

#ifdef CONFIG_IDF_TARGET_ESP32
const uint8_t A0 = 36, STAND_IN_FIRST_PIN = 34;
#else
const uint8_t A0 = 14, A1 = 15, STAND_IN_FIRST_PIN = A0;
#endif

inline uint32_t stand_in_convert_mv(uint8_t pin) {
  int place = pin - STAND_IN_FIRST_PIN;
  printf("%lu 1 %d\n", stand_in_us, place);
#ifdef ARDUINO_ARCH_SAMD
  stand_in_us += 850;
#else
  stand_in_us += 100;
#endif
  return place == 0 ? 1000 : place == 1 ? 2000 : 0;
}

#ifdef ARDUINO_ARCH_ESP32
inline uint32_t analogReadMilliVolts(uint8_t pin) { return stand_in_convert_mv(pin); }
#else
inline int analogRead(uint8_t pin) { return (stand_in_convert_mv(pin) << stand_in_bits) / SUPPLY_MV; }
#endif
#ifndef __AVR__
inline void analogReadResolution(int bits) { stand_in_bits = bits; }
#endif

struct {
  void begin(unsigned long) {}
  size_t write(const uint8_t *bytes, size_t count) {
    for (size_t n = 0; n < count; n++) {
      printf("%lu 0 %d\n", stand_in_us, bytes[n]);
#ifndef ARDUINO_ARCH_SAMD  // Its port is USB itself.
      stand_in_us += 87;
#endif
    }
    return count;
  }
} Serial;

struct StandInWire {
  void begin() {}
  void beginTransmission(uint8_t) {}
  size_t write(uint8_t) { return 1; }
  uint8_t endTransmission() { return 0; }
  size_t requestFrom(uint8_t, size_t count) { return count; }
  int read() { return 0x10; }
#if defined(ARDUINO_ARCH_AVR)
  void setWireTimeout(uint32_t, bool) {}
#elif defined(ARDUINO_ARCH_ESP32)
  void setTimeOut(uint16_t) {}
#endif
} Wire;

void setup();
void loop();

int main() {
  for (setup(); stand_in_us < 1100000;) loop();
}
