// marked lines only
static int by_used(int x) __attribute__((used));
static int by_used(int x) { return x + 1; }                                     //= signed-overflow violated
[[gnu::retain]] static int by_retain(int x) { return x + 1; }                   //= signed-overflow violated
__attribute__((section(".fast"))) static int by_section(int x) { return x + 1; } //= signed-overflow flagged
__attribute__((signal)) static int by_signal(int x) { return x + 1; }           //= signed-overflow flagged
__attribute__((vendor_hook)) static int by_unknown(int x) { return x + 1; }     //= signed-overflow flagged
static int after_unknown(int x) { return x + 1; }                               //= signed-overflow proved
#pragma vector = 7
static int by_pragma(int x) { return x + 1; } //= signed-overflow flagged
#pragma GCC optimize("O2")
static int harmless(int x) __attribute__((noipa, nonnull, aligned(16)));
static int harmless(int x) { return x + 1; }     //= signed-overflow proved
static int named_later(int x) { return x + 1; }  //= signed-overflow flagged
static int in_section(int x) { return x + 1; }   //= signed-overflow flagged
static int in_weak(int x) { return x + 1; }      //= signed-overflow flagged
static int in_local(int x) { return x + 1; }     //= signed-overflow flagged
static int behind_table(int x) { return x + 1; } //= signed-overflow flagged
#pragma interrupt(named_later)
static int (*const commands[])(int) __attribute__((section("commands"))) = {in_section, 0};
__attribute__((weak)) int (*handler)(int) = in_weak;
static int (*const inner[])(int) = {behind_table};
int (*const *const exported)(int) = inner;
int main(void) {
  __attribute__((used)) static int (*const local)(int) = in_local;
  by_used(1), by_retain(1), by_section(1), by_signal(1), by_unknown(1), after_unknown(1), by_pragma(1);
  return harmless(1);
}
