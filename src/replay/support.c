/* The names here are given by assembler labels, so that they cannot clash with the program's. */
typedef __UINTPTR_TYPE__ replay_word;
extern void *replay_map(void *, __SIZE_TYPE__, int, int, int, long) __asm__("@mmap@");
extern void *replay_allocate(__SIZE_TYPE__, __SIZE_TYPE__) __asm__("@calloc@");
extern int replay_print(int, const char *, ...) __asm__("@dprintf@");
extern void replay_exit(int) __asm__("@_exit@");
extern void __ubsan_get_current_report_data(const char **, const char **, const char **, unsigned *, unsigned *, char **);

/* Zeroed memory that reaches far to both sides of the pointer. It costs nothing until it is touched. */
static char *replay_object(void) {
  __SIZE_TYPE__ reach = (__SIZE_TYPE__)1 << (sizeof(void *) > 4 ? 35 : 24);
  return (char *)replay_map(0, 2 * reach, 3, 0x4022, -1, 0) + reach;
}

static void replay_put(void *base, long long bit, int width, unsigned long long value) {
  int i;
  for (i = 0; i < width; i++, bit++) {
    unsigned char *byte = (unsigned char *)base + (bit >> 3);
    *byte = (*byte & ~(1 << (bit & 7))) | (value >> i & 1) << (bit & 7);
  }
}

static int replay_ends_with(const char *text, const char *end) {
  const char *a = text, *b = end;
  while (*a) a++;
  while (*b) b++;
  while (a > text && b > end && a[-1] == b[-1]) a--, b--;
  return b == end;
}

/* UBSan calls this for each failure. */
void __ubsan_on_report(void) {
  const char *kind, *message, *file;
  unsigned line, column;
  char *address;
  __ubsan_get_current_report_data(&kind, &message, &file, &line, &column, &address);
  if (line == @LINE@ && replay_ends_with(file, @FILE@) && (@KINDS@)) {
    replay_print(2, "\n%s:%u:%u@MARK@%s\n", file, line, column, message);
    replay_exit(1);
  }
}
