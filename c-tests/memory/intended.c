// marked lines only
/* `intended` needs a test that tells every wrap, or a result that is right for every operand. */
#include <assert.h>
#include <stddef.h>
#include <stdint.h>
#define unlikely(x) __builtin_expect(!!(x), 0)
#define REQUIRE(x) do { if (!(x)) return 0; } while (0)
void use(unsigned);

unsigned loop_bound(const unsigned char *items, unsigned first, unsigned count) {
  unsigned seen = 0;
  unsigned last = first + count; //= unsigned-wrap flagged
  for (; first <= last; first++) seen |= items[first];
  return seen;
}

void while_bound(unsigned first, unsigned count) {
  unsigned last = first + count; //= unsigned-wrap flagged
  while (last >= first) use(first++);
}

int overwritten(unsigned a, unsigned b) {
  a += b; //= unsigned-wrap flagged
  return a < a;
}

int sometimes(unsigned a, unsigned b, int careful) {
  unsigned sum = a + b; //= unsigned-wrap flagged
  if (careful && sum < a) return 0;
  return 1;
}

int changed_first(unsigned a, unsigned b) {
  unsigned sum = a + b; //= unsigned-wrap flagged
  return (a = 0, sum < a);
}

int narrowed_operand(unsigned a, unsigned b) { return a + b < (uint8_t)a; } //= unsigned-wrap flagged
int signed_operands(int a, unsigned b) { return (int)(a + b) < a; }         //= unsigned-wrap flagged

int narrowed_result(uint64_t a, uint64_t b) {
  uint32_t difference = a - b; //= unsigned-wrap flagged
  return difference > a;
}

int stale_copy(size_t body) {
  size_t all = body;
  body = 0;
  all += 12; //= unsigned-wrap flagged
  return all < body;
}

unsigned stale_magnitude(int v, unsigned other) {
  unsigned m = (unsigned)v;
  m = other;
  if (v < 0) m = -m; //= unsigned-wrap flagged
  return m;
}

unsigned odd_mask(unsigned m, unsigned other) { return -m & other; } //= unsigned-wrap flagged

int in_place(unsigned a, unsigned b) { return a + b < a; }                //= unsigned-wrap intended
int assigned(unsigned a, unsigned b, unsigned *s) { return (*s = a + b) < b; } //= unsigned-wrap intended
int product(size_t a, size_t b) { return a && a * b / a != b; }           //= unsigned-wrap intended

int hinted(unsigned a, unsigned b, int failed) {
  unsigned sum = a + b; //= unsigned-wrap intended
  if (failed || unlikely(sum < a)) return 0;
  return 1;
}

int in_macro(unsigned a, unsigned b) {
  unsigned difference = a - b; //= unsigned-wrap intended
  REQUIRE(difference <= a);
  return 1;
}

unsigned asserted(unsigned a, unsigned b) {
  unsigned sum = a + b; //= unsigned-wrap intended
  assert(sum >= a);
  return sum;
}

int guarded_product(size_t a, size_t b) {
  size_t bytes = a * b; //= unsigned-wrap intended
  if (a != 0 && bytes / a != b) return 0;
  return 1;
}

int carry(uint64_t *low, uint64_t step) {
  *low += step; //= unsigned-wrap intended
  return *low < step;
}

size_t tested_copy(size_t body) {
  size_t all = body;
  all += 12; //= unsigned-wrap intended
  if (!(all > body)) return 0;
  return all;
}

void magnitude(int v) {
  unsigned m = (unsigned)v;
  if (v < 0) {
    use('-');
    m = -m; //= unsigned-wrap intended
  }
  use(m);
}

uintptr_t padding(uintptr_t at) { return -at & 15; } //= unsigned-wrap intended
uint32_t lowest_bit(uint32_t m) { return m & -m; }   //= unsigned-wrap intended

unsigned tested_for_one_operand(unsigned a, unsigned b) {
  unsigned sum = a + b; //= unsigned-wrap flagged
  if (sum < a && a == 5) return 0;
  return sum;
}

unsigned tested_for_large_operands(unsigned a, unsigned b) {
  unsigned bytes = a * b; //= unsigned-wrap flagged
  if (a > 100000 && bytes / a != b) return 0;
  return bytes;
}

unsigned tested_unless_both_are_small(unsigned a, unsigned b) {
  unsigned bytes = a * b; //= unsigned-wrap intended
  if ((a >= 65536 || b >= 65536) && a > 0 && bytes / a != b) return 0;
  return bytes;
}

int tested_unless_zero(unsigned a, unsigned b) {
  unsigned bytes = a * b; //= unsigned-wrap intended
  return !a || bytes / a == b;
}

int used_before_the_test(const char *items, unsigned a, unsigned b) {
  unsigned at = a + b; //= unsigned-wrap flagged
  return items[at] || at < a;
}

uint64_t widened_magnitude(int v) {
  uint64_t m = (unsigned)v;
  if (v < 0) m = -m; //= unsigned-wrap flagged
  return m;
}

uint64_t wide_magnitude(int v) {
  uint64_t m = v;
  if (v < 0) m = -m; //= unsigned-wrap intended
  return m;
}

uint64_t short_mask(uint64_t at) { return at & -8u; } //= unsigned-wrap violated
uint32_t whole_mask(uint32_t at) { return at & -8u; } //= unsigned-wrap intended
