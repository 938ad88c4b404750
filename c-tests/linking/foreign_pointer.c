// marked lines only
extern void (*hook)(void);
int scale(int x) { return x * 1000; } //= signed-overflow flagged
int main(void) {
  scale(1);
  hook();
}
