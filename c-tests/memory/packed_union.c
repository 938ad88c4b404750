// marked lines only
#include <stdint.h>
static union {
  uint32_t word;
  struct __attribute__((packed)) { uint8_t tag; uint32_t value; } parts;
} frame;
void set(unsigned char value) { frame.parts.value = value; }
int get(void) {
  return (int)frame.word * 1000000; //= signed-overflow flagged
}
