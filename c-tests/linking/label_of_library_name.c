// marked lines only
// no replay: the harness does not know assembler labels
// This `abs` is not the library's.
int abs(int) __asm__("elsewhere");
int main(void) { return abs(1) + 1; } //= signed-overflow flagged
