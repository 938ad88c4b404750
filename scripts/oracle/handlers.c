/* Stands in for UBSan's library, which can neither start a run afresh nor end it at undefined behaviour alone. */
#include <errno.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdio.h>
#include <unistd.h>

struct type { uint16_t kind, info; };
struct site { const char *file; uint32_t line, column; const struct type *left, *right; };

/* Where a run goes on after undefined behaviour. Without it the process ends. */
jmp_buf *after_failure;

static void report(struct site *site, const char *rule) {
  /* A hash wraps millions of times. Where each run has its own process, line 0 marks a place as reported. */
  if (!site->line) return;
  int code = errno;
  printf("@ %u %u %s %s\n", site->line, site->column, rule, site->file);
  if (!after_failure) {
    site->line = 0;
    fflush(stdout);
  }
  errno = code;
  if (rule[0] == 'u') return;
  if (after_failure) longjmp(*after_failure, 1);
  /* Not `exit`: what its handlers do after undefined behaviour counts for nothing. */
  _exit(0);
}

/* The left operand of `<<=` is described as it is before promotion. */
static int width(const struct type *type) { return type->info >> 1 < 5 ? 32 : 1 << (type->info >> 1); }

static void overflow(struct site *site) { report(site, site->left->info & 1 ? "signed-overflow" : "unsigned-wrap"); }

void __ubsan_handle_add_overflow(struct site *site) { overflow(site); }
void __ubsan_handle_sub_overflow(struct site *site) { overflow(site); }
void __ubsan_handle_mul_overflow(struct site *site) { overflow(site); }
void __ubsan_handle_negate_overflow(struct site *site) { overflow(site); }

void __ubsan_handle_divrem_overflow(struct site *site, uintptr_t left, uintptr_t right) {
  report(site, right ? "signed-overflow" : "division-by-zero");
}

void __ubsan_handle_shift_out_of_bounds(struct site *site, uintptr_t left, uintptr_t right) {
  int is_negative = (site->left->info & 1) && (left >> (width(site->left) - 1) & 1);
  report(site, right >= (uintptr_t)width(site->left) || is_negative ? "invalid-shift" : "signed-overflow");
}
