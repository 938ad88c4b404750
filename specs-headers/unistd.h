/* <unistd.h> and <sys/mman.h>. */

/* Linux moves no more bytes than this in one call. */
#define LARGEST_TRANSFER 0x7ffff000

/*@ requires dom(to, 0, n); sizes n; input to[0 .. n - 1]; ensures -1 <= res <= n; waits; delivers to[0 .. res - 1];
    happens res <= LARGEST_TRANSFER; happens fd < 0 ==> res == -1; @*/
ssize_t read(int fd, void *to, size_t n);

/*@ requires dom(to, 0, n); sizes n; input to[0 .. n - 1]; ensures -1 <= res <= n; waits; delivers to[0 .. res - 1];
    happens res <= LARGEST_TRANSFER; happens offset < 0 ==> res == -1; happens fd < 0 ==> res == -1; @*/
ssize_t pread(int fd, void *to, size_t n, off_t offset);

/*@ requires dom(from, 0, n); sizes n; ensures -1 <= res <= n; waits; happens res <= LARGEST_TRANSFER;
    happens n > 0 ==> res != 0; happens fd < 0 ==> res == -1; @*/
ssize_t write(int fd, const void *from, size_t n);

/*@ requires dom(from, 0, n); sizes n; ensures -1 <= res <= n; waits; happens res <= LARGEST_TRANSFER;
    happens n > 0 ==> res != 0; happens offset < 0 ==> res == -1; happens fd < 0 ==> res == -1; @*/
ssize_t pwrite(int fd, const void *from, size_t n, off_t offset);

/*@ requires dom(to, 0, n); sizes n; input to[0 .. n - 1]; ensures -1 <= res <= n; delivers to[0 .. res - 1];
    happens res != 0 && res < 4096; @*/
ssize_t readlink(const char *path, char *to, size_t n);

/* With a null buffer, glibc allocates one. */
/*@ requires to == null || dom(to, 0, n); assigns to[0 .. n - 1]; @*/
char *getcwd(char *to, size_t n);

/*@ requires dom(to, 0, n); assigns to[0 .. n - 1]; ensures -1 <= res <= 0; happens n > 64 && res >= 0; @*/
int gethostname(char *to, size_t n);

/* A device can have offsets that read as negative. */
/*@ input \result; happens fd < 0 ==> res == -1; happens res >= -1;
    happens whence == 0 ==> res == (offset < 0 ? -1 : offset); @*/
off_t lseek(int fd, off_t offset, int whence);

/*@ assigns ends[0 .. 1]; ensures -1 <= res <= 0; happens true; @*/ int pipe(int *ends);
/*@ ensures res >= -1; happens res < 1024; happens fd < 0 ==> res == -1; @*/ int dup(int fd);
/*@ ensures res == -1 || res == to; reuses \nothing; @*/ int dup2(int fd, int to);
/*@ ensures 0 <= res <= 1; happens fd < 0 ==> res == 0; @*/ int isatty(int fd);
/*@ ensures -1 <= res <= 0; reuses \nothing; happens fd < 0 ==> res == -1; @*/ int close(int fd);
/*@ ensures -1 <= res <= 0; reuses \nothing; happens fd < 0 ==> res == -1; @*/ int fsync(int fd);

/*@ ensures -1 <= res <= 0; reuses \nothing; happens fd < 0 ==> res == -1; happens length < 0 ==> res == -1; @*/
int ftruncate(int fd, off_t length);

/*@ ensures -1 <= res <= 0; waits; happens true; @*/ int access(const char *path, int mode);
/*@ ensures -1 <= res <= 0; happens true; @*/ int unlink(const char *path);
/*@ ensures -1 <= res <= 0; happens true; @*/ int rmdir(const char *path);
/*@ ensures -1 <= res <= 0; happens true; @*/ int chdir(const char *path);
/*@ ensures -1 <= res <= 0; waits; happens true; @*/ int usleep(unsigned microseconds);
/*@ ensures res <= seconds; waits; happens res <= 0; @*/ unsigned sleep(unsigned seconds);
/*@ ensures res > 0; quiet; @*/ int getpid(void);
/*@ ensures res >= 0; quiet; @*/ int getppid(void);
/*@ quiet; @*/ unsigned getuid(void);
/*@ quiet; @*/ unsigned geteuid(void);
/*@ ensures res > 0; quiet; @*/ int getpagesize(void);

/* From _SC_CHAR_BIT on, glibc also gives the lower limits of types. */
/*@ ensures name < 101 ==> res >= -1; @*/ long sysconf(int name);

/*@ ensures false; @*/ void _exit(int status);

/*@ sizes n; retains; overwrites; @*/
void *mmap(void *where, size_t n, int protection, int flags, int fd, off_t offset);

/*@ ensures -1 <= res <= 0; reuses \nothing; happens true; @*/
int munmap(void *where, size_t n);
