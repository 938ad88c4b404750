// marked lines only
// The witness takes `second` for a function without a body that writes nothing.
static int d;
static void set(void) { d = 4; }
void second(void) __attribute__((alias("set")));
int main(void) {
  second();
  return 100 / d; //= division-by-zero unrefuted
}
