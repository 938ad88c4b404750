// marked lines only
/* Values that overlap in part. */
#include <stdint.h>
struct __attribute__((packed)) unaligned { uint32_t value; };
#pragma pack(push, 1)
struct header { uint8_t tag; uint32_t length; };
#pragma pack(pop)

int packed(unsigned char *bytes, int i) {
  ((struct unaligned *)bytes)->value = 0;
  ((struct unaligned *)(bytes + (i & 1)))->value = 200;
  return (int)((struct unaligned *)bytes)->value * 1000000; //= signed-overflow flagged
}

int by_pragma(struct header *a, struct header *b) {
  a->length = 0;
  b->length = 200;
  return (int)a->length * 1000000; //= signed-overflow flagged
}

static uint32_t words[2];
void set_between(unsigned char value) { *(uint32_t *)((char *)words + 1) = value; }
int get_word(void) { return (int)words[0] * 1000000; } //= signed-overflow flagged

static union { uint32_t word; struct header header; } frame;
void set_word(uint32_t value) { frame.word = value & 0x100; }
void set_length(unsigned char value) { frame.header.length = value; }
int get_frame(void) { return (int)frame.word * 1000000; } //= signed-overflow flagged

static uint32_t aligned[4];
void set_aligned(int i, unsigned char value) { aligned[i & 3] = value; }
int get_aligned(int i) { return (int)aligned[i & 3] * 1000000; } //= signed-overflow proved
