// marked lines only
static int base, divisor;
static void start(void) { base = 2147483647, divisor = 1; }
__attribute__((section(".preinit_array"))) static void (*const slot)(void) = start;
static int chosen;
static int plain(void) { return 0; }
static void *choose(void) { return chosen = 2147483647, (void *)plain; }
int zero(void) __attribute__((ifunc("choose")));
int main(int argc, char **argv) {
  int a = 100 / divisor;            //= division-by-zero unrefuted
  if (argc == 2) return chosen + 1; //= signed-overflow flagged
  return base + 1;                  //= signed-overflow flagged
}
