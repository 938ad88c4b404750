// marked lines only
// A witness uses only what the library can give, and outside input still gives findings.
#include <ctype.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <unistd.h>

int descriptor(void) { return open("x", O_RDONLY) + 1; }   //= signed-overflow unrefuted
int closed(void) { return 1 / close(-1); }                 //= division-by-zero unrefuted
int order(const char *a) { return strcmp(a, "x") * 1000; } //= signed-overflow unrefuted
int class(char c) { return isalpha(c) * 1000; }            //= signed-overflow unrefuted
int at_end(FILE *f) { return feof(f) + 1; }                //= signed-overflow unrefuted
long moved(int fd) { return lseek(fd, 5, SEEK_SET) + 1; }  //= signed-overflow unrefuted
size_t none(FILE *f) { char b[1]; return 1 / (1 - fread(b, 0, 1, f)); } //= division-by-zero unrefuted

int two_descriptors(void)
{
    int a = open("x", O_RDONLY), b = open("y", O_RDONLY);
    return a < 0 || b < 0 ? 0 : 1 / (a - b);               //= division-by-zero unrefuted
}

long picoseconds(void)
{
    struct stat s;
    return stat("x", &s) ? 0 : s.st_mtim.tv_nsec * 1000;   //= signed-overflow unrefuted
}

long file_bits(void)
{
    struct stat s;
    return stat("x", &s) || !S_ISREG(s.st_mode) ? 0 : s.st_size * 8; //= signed-overflow violated
}

int short_read(int fd)
{
    char b[8] = { 0 };
    return read(fd, b, 8) == 1 ? INT_MAX + b[5] : 0;       //= signed-overflow unrefuted
}

int failed_read(int fd)
{
    int n = 0;
    return recv(fd, &n, sizeof n, 0) < 0 ? INT_MAX + n : 0; //= signed-overflow unrefuted
}

int whole_read(int fd)
{
    int n;
    return read(fd, &n, sizeof n) == sizeof n ? n + 1 : 0; //= signed-overflow violated
}

int record(FILE *f)
{
    int n[2];
    return fread(n, sizeof *n, 2, f) == 2 ? n[0] * n[1] : 0; //= signed-overflow violated
}

int terminator(void)
{
    char b[4] = { 0 };
    return fgets(b, 4, stdin) ? INT_MAX + b[3] : 0;        //= signed-overflow unrefuted
}

int past_the_newline(void)
{
    char b[8] = { 0 };
    return fgets(b, 8, stdin) && b[0] == '\n' ? INT_MAX + b[1] : 0; //= signed-overflow unrefuted
}

int before_the_newline(void)
{
    char b[8] = { 0 };
    return fgets(b, 8, stdin) && b[1] == '\n' ? INT_MAX + b[0] : 0; //= signed-overflow violated
}

int line(void)
{
    char b[32];
    return fgets(b, sizeof b, stdin) ? atoi(b) + 1 : 0;    //= signed-overflow violated
}

int after_the_end(void)
{
    return getchar() == EOF ? 1 / getchar() : 0;           //= division-by-zero unrefuted
}

int pushed_back(FILE *f)
{
    return ungetc('a', f) == EOF ? 0 : 1 / getc(f);        //= division-by-zero unrefuted
}

long start(void)
{
    FILE *f = fopen("x", "r");
    return f ? ftell(f) + 1 : 0;                           //= signed-overflow unrefuted
}

int size(void)
{
    FILE *f = fopen("x", "r");
    if (!f || fseek(f, 0, SEEK_END))
        return 0;
    return (int)ftell(f) + 1;                              //= signed-overflow violated
}

int octal(void)
{
    int x;
    if (scanf("%2o", &x) != 1 || x < 0)
        return 0;
    return (int)(1ull << x);                               //= invalid-shift unrefuted
}

int word(void) { char b[8]; return 1 / scanf("%7s", b); }  //= division-by-zero unrefuted

int twice(void)
{
    if (!getenv("N") || atoi(getenv("N")) <= 0)
        return 0;
    int share = 100 / atoi(getenv("N"));                   //= division-by-zero unrefuted
    return share + atoi(getenv("N")) * 2;                  //= signed-overflow violated
}

int seeded(void) { srand(7); return rand() + 1; }          //= signed-overflow unrefuted
int unseeded(void) { return rand() + 1; }                  //= signed-overflow violated
