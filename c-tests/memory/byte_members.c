// marked lines only
/* A character member that is used as the bytes of another object changes with it. */
#include <stdint.h>

struct packet { int kind; unsigned char data[16]; };
int word_in_buffer(struct packet *packet, int i) {
  int *word = (int *)packet->data;
  *word = 0;
  packet->data[i & 3] = 0x7f;
  return *word * 2; //= signed-overflow flagged
}

struct frame { int id; unsigned char body[16]; };
struct header { int length; };
int header_in_buffer(struct frame *frame, int i) {
  unsigned char *start = &frame->body[0];
  struct header *header = (struct header *)start;
  header->length = 0;
  frame->body[i & 3] = 0x7f;
  return header->length * 2; //= signed-overflow flagged
}

struct block { long used; unsigned char bytes[16]; };
int byte_under_word(struct block *block, int i) {
  block->bytes[3] = 0;
  ((int *)((uintptr_t)block->bytes & ~(uintptr_t)3))[i] = -1;
  return block->bytes[3] * 100000000; //= signed-overflow flagged
}

struct arena { long top; char space[64]; };
static void *take(struct arena *arena) { return arena->space; }
int allocated(struct arena *arena, int i) {
  int *cell = take(arena);
  *cell = 0;
  arena->space[i & 3] = 0x7f;
  return *cell * 2; //= signed-overflow flagged
}

struct octets { unsigned char at[4]; };
static void fill(struct octets *octets) {
  for (int i = 0; i < 4; i++) octets->at[i] = 0x7f;
}
int viewed_variable(void) {
  int value = 0;
  fill((struct octets *)&value);
  return value * 2; //= signed-overflow flagged
}

struct colour { unsigned char red, green, blue, alpha; };
int viewed_pixels(int *pixels, int i) {
  pixels[0] = 0;
  ((struct colour *)pixels)[i].alpha = 0x7f;
  return pixels[0] * 2; //= signed-overflow flagged
}

struct text { int length; char letters[16]; };
int only_text(struct text *text, int *count, int i) {
  *count = 0;
  text->letters[i & 15] = 'a';
  return *count + 1; //= signed-overflow proved
}
