// marked lines only
// flags: -- --target=x86_64-linux-gnu
__attribute__((overloadable)) static int pick(int x) { return 1; }
__attribute__((overloadable)) static int pick(long x) { return 2147483647; }
__attribute__((target("default"))) int tuned(void) { return 1; }
__attribute__((target("avx2"))) int tuned(void) { return 2147483647; }
int main(int argc, char **argv) {
  int a = pick(1) + 1;               //= signed-overflow proved
  if (argc == 2) a = pick(1L) + 1;   //= signed-overflow violated
  return tuned() + 1;                //= signed-overflow flagged
}
