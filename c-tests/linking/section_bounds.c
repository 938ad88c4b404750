// marked lines only
struct command { int (*run)(int); };
static int next(int x) { return x + 1; } //= signed-overflow flagged
static const struct command own[2] __attribute__((section("commands"))) = {{next}, {next}};
extern const struct command commands_begin, commands_end;
extern int clock_rate;
int main(void) {
  for (const struct command *at = &commands_begin; at < &commands_end; at++) at->run(2147483647);
  if (clock_rate > 1000) return 0;
  return clock_rate + 1; //= signed-overflow proved
}
