// marked lines only
extern int optind;
int getopt(int, char *const *, const char *);
int main(int argc, char **argv) {
  optind = 1;
  getopt(argc, argv, "a");
  return optind * 2000000000; //= signed-overflow flagged
}
