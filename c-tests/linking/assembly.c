// marked lines only
// flags: -- --target=x86_64-linux-gnu
static int count, total, plain;
static int in_file(int x) { return x + 1; } //= signed-overflow flagged
static int unnamed(int x) { return x + 1; } //= signed-overflow proved
static void raise_total(void) { total = 2147483647; }
static int by_operand(int x) { return x + 1; } //= signed-overflow flagged
int base;
extern int twin;
__asm__(".globl entry\nentry:\n\tjmp in_file\n.set twin, base");
register long stack __asm__("rsp");
int main(void) {
  in_file(1), unnamed(1);
  count = 0;
  plain = 0;
  __asm__ volatile("movl $0x7fffffff,count(%%rip)" ::: "memory");
  int a = count + 1; //= signed-overflow flagged
  a = plain + 1;     //= signed-overflow proved
  total = 0;
  __asm__ volatile("nop\ncall raise_total" ::: "memory");
  a = total + 1; //= signed-overflow flagged
  int (*pointer)(int) = by_operand;
  __asm__ volatile("call *%0" ::"r"(pointer) : "memory");
  base = 0;
  twin = 2147483647;
  a = base + 1; //= signed-overflow flagged
  stack = 0;
  return stack + 1 > 0; //= signed-overflow flagged
}
