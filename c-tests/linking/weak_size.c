// marked lines only
// no replay: the witness needs the longer definition
// The definition that replaces this one may be longer.
__attribute__((weak)) char flags[2];
int check(int index) {
  if (index < 0 || flags[index]) return 0;
  return index * 2000000000; //= signed-overflow flagged
}
