// marked lines only
// flags: --entry start
static int next(int x) { return x + 1; } //= signed-overflow flagged
static int own(int x) { return x + 1; }  //= signed-overflow proved
int left_out(int x) { return next(x); }
void unscanned(void);
void start(void) {
  next(1), own(1);
  unscanned();
}
