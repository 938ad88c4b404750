// marked lines only
/* Without its header `read` has no contract, but it is no function that returns anything at all. */
extern int read();
extern int receive();

int from_library(char *to) { return read(0, to, 8) + 1; } //= signed-overflow unrefuted
int from_project(char *to) { return receive(0, to, 8) + 1; } //= signed-overflow violated
