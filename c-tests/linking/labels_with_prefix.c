// marked lines only
// flags: -- --target=arm64-apple-macos
int count;
extern int other __asm__("_count");
int main(void) {
  other = 2147483647;
  return count + 1; //= signed-overflow violated
}
