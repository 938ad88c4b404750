// marked lines only
static int base, untouched = 1, divisor;
static void start(void);
static void start(void) __attribute__((constructor));
static void start(void) { base = 2147483647, divisor = 1; }
static int last;
[[gnu::destructor]] static void finish(void) { last += 1; } //= signed-overflow flagged
static void leave(int *value) { *value += 1; }              //= signed-overflow flagged
int main(int argc, char **argv) {
  int a = untouched + argc % 2; //= signed-overflow proved
  a = argc - 1;                 //= signed-overflow proved
  if (argc == 2) {
    [[gnu::cleanup(leave)]] int guard = 2147483647;
  }
  last = 2147483647;
  return base + 1; //= signed-overflow flagged
}
