// marked lines only
// flags: --target x86_64-pc-windows-msvc
// RAND_MAX is 32767 there.
int rand(void);
int doubled(void) { return rand() * 2; }                   //= signed-overflow unrefuted
