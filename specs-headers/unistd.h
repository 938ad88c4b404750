/* <unistd.h> and <sys/mman.h>. */

/*@ requires dom(to, 0, n); sizes n; input to[0 .. n - 1]; ensures -1 <= res <= n; @*/
ssize_t read(int fd, void *to, size_t n);

/*@ requires dom(to, 0, n); sizes n; input to[0 .. n - 1]; ensures -1 <= res <= n; @*/
ssize_t pread(int fd, void *to, size_t n, off_t offset);

/*@ requires dom(from, 0, n); sizes n; ensures -1 <= res <= n; @*/
ssize_t write(int fd, const void *from, size_t n);

/*@ requires dom(from, 0, n); sizes n; ensures -1 <= res <= n; @*/
ssize_t pwrite(int fd, const void *from, size_t n, off_t offset);

/*@ requires dom(to, 0, n); sizes n; input to[0 .. n - 1]; ensures -1 <= res <= n; @*/
ssize_t readlink(const char *path, char *to, size_t n);

/* With a null buffer, glibc allocates one. */
/*@ requires to == null || dom(to, 0, n); assigns to[0 .. n - 1]; loose; @*/
char *getcwd(char *to, size_t n);

/*@ requires dom(to, 0, n); assigns to[0 .. n - 1]; ensures -1 <= res <= 0; @*/
int gethostname(char *to, size_t n);

/*@ input \result; ensures res >= -1; @*/ off_t lseek(int fd, off_t offset, int whence);
/*@ assigns ends[0 .. 1]; ensures -1 <= res <= 0; @*/ int pipe(int *ends);
/*@ ensures res >= -1; @*/ int dup(int fd);
/*@ ensures res == -1 || res == to; loose; @*/ int dup2(int fd, int to);
/*@ ensures 0 <= res <= 1; @*/ int isatty(int fd);
/*@ ensures -1 <= res <= 0; @*/ int close(int fd);
/*@ ensures -1 <= res <= 0; @*/ int fsync(int fd);
/*@ ensures -1 <= res <= 0; @*/ int ftruncate(int fd, off_t length);
/*@ ensures -1 <= res <= 0; @*/ int access(const char *path, int mode);
/*@ ensures -1 <= res <= 0; @*/ int unlink(const char *path);
/*@ ensures -1 <= res <= 0; @*/ int rmdir(const char *path);
/*@ ensures -1 <= res <= 0; @*/ int chdir(const char *path);
/*@ ensures -1 <= res <= 0; @*/ int usleep(unsigned microseconds);
/*@ ensures res <= seconds; @*/ unsigned sleep(unsigned seconds);
/*@ loose; ensures res > 0; @*/ int getpid(void);
/*@ loose; ensures res >= 0; @*/ int getppid(void);
/*@ loose; @*/ unsigned getuid(void);
/*@ loose; @*/ unsigned geteuid(void);
/*@ loose; ensures res > 0; @*/ int getpagesize(void);
/*@ loose; ensures res >= -1; @*/ long sysconf(int name);
/*@ ensures false; @*/ void _exit(int status);

/*@ sizes n; retains; callbacks; loose; @*/
void *mmap(void *where, size_t n, int protection, int flags, int fd, off_t offset);

/*@ ensures -1 <= res <= 0; @*/
int munmap(void *where, size_t n);
