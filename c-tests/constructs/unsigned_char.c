// flags: --target aarch64-linux-gnu
int never_negative(char c) { return 1 / (c + 1); }         //= division-by-zero proved
int above_127(char c) { return 1 / (c - 200); }            //= division-by-zero violated
