// marked lines only
// Without a system header, only the names that C reserves are the library's.
long random64(void);
int listen(int channel, int milliseconds);
int getchar_unlocked(void);
int getchar();

long scaled(void) { return random64() * 4; }               //= signed-overflow flagged
int level(void) { return listen(1, 2) * 1000; }            //= signed-overflow flagged
int variant(void) { return getchar_unlocked() * 1000; }    //= signed-overflow flagged
int standard(void) { return getchar() * 1000; }            //= signed-overflow proved
