// marked lines only
int halves;
int same[4];
void fill(void) { halves = 0x7fff7fff; }
