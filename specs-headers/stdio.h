/* <stdio.h>. A stream's own state is the library's, so no contract lists it. */

#define EOF (-1)

/*@ input \result; ensures EOF <= res <= 255; @*/ int getchar(void);
/*@ input \result; ensures EOF <= res <= 255; @*/ int getc(FILE *stream);
/*@ input \result; ensures EOF <= res <= 255; @*/ int fgetc(FILE *stream);

/*@ ensures res == EOF || res == (unsigned char)c; ensures EOF <= res <= 255; loose; @*/ int putchar(int c);
/*@ ensures res == EOF || res == (unsigned char)c; ensures EOF <= res <= 255; loose; @*/ int putc(int c, FILE *stream);
/*@ ensures res == EOF || res == (unsigned char)c; ensures EOF <= res <= 255; loose; @*/ int fputc(int c, FILE *stream);
/*@ ensures res == EOF || res == (unsigned char)c; ensures EOF <= res <= 255; @*/ int ungetc(int c, FILE *stream);

/*@ loose; ensures res >= EOF; @*/ int puts(const char *text);
/*@ loose; ensures res >= EOF; @*/ int fputs(const char *text, FILE *stream);
/*@ ensures true; @*/ void perror(const char *text);

/*@ requires dom(to, 0, n); sizes n; input to[0 .. n - 1]; ensures res == null || res == to; @*/
char *fgets(char *to, int n, FILE *stream);

/*@ requires dom(to, 0, each * count); sizes each, count; input to[0 .. each * count - 1]; ensures res <= count; @*/
size_t fread(void *to, size_t each, size_t count, FILE *stream);

/*@ requires dom(from, 0, each * count); sizes each, count; ensures res <= count; @*/
size_t fwrite(const void *from, size_t each, size_t count, FILE *stream);

/* These two write the old buffer or replace it, and the line with its terminator fits in one object. */
/*@ assigns *line, *room, (*line)[0 ..]; loose; ensures -1 <= res < \inf; @*/
ssize_t getline(char **line, size_t *room, FILE *stream);

/*@ assigns *line, *room, (*line)[0 ..]; loose; ensures -1 <= res < \inf; @*/
ssize_t getdelim(char **line, size_t *room, int end, FILE *stream);

/* The result is the length that the whole text has, or a negative number after an error. */
/*@ prints format; loose; ensures res >= -1; @*/ int printf(const char *format, ...);
/*@ prints format; loose; ensures res >= -1; @*/ int fprintf(FILE *stream, const char *format, ...);
/*@ prints format; loose; ensures res >= -1; @*/ int dprintf(int fd, const char *format, ...);

/*@ prints format; assigns to[0 ..]; loose; ensures res >= -1; @*/
int sprintf(char *to, const char *format, ...);

/*@ requires dom(to, 0, n); sizes n; prints format; assigns to[0 .. n - 1]; loose; ensures res >= -1; @*/
int snprintf(char *to, size_t n, const char *format, ...);

/*@ prints format; assigns *to; loose; ensures res >= -1; @*/
int asprintf(char **to, const char *format, ...);

/* The same under _FORTIFY_SOURCE, whose extra arguments come before the format. */
/*@ prints format; loose; ensures res >= -1; @*/ int __printf_chk(int flag, const char *format, ...);
/*@ prints format; loose; ensures res >= -1; @*/ int __fprintf_chk(FILE *stream, int flag, const char *format, ...);

/*@ prints format; assigns to[0 ..]; loose; ensures res >= -1; @*/
int __sprintf_chk(char *to, int flag, size_t room, const char *format, ...);

/*@ requires dom(to, 0, n); sizes n; prints format; assigns to[0 .. n - 1]; loose; ensures res >= -1; @*/
int __snprintf_chk(char *to, size_t n, int flag, size_t room, const char *format, ...);

/* A va_list hides the pointers that %n writes through, so these may write any that has escaped. */
/*@ callbacks; loose; ensures res >= -1; @*/ int vprintf(const char *format, void *list);
/*@ callbacks; loose; ensures res >= -1; @*/ int vfprintf(FILE *stream, const char *format, void *list);
/*@ callbacks; loose; ensures res >= -1; @*/ int vsprintf(char *to, const char *format, void *list);

/*@ requires dom(to, 0, n); sizes n; callbacks; loose; ensures res >= -1; @*/
int vsnprintf(char *to, size_t n, const char *format, void *list);

/*@ scans format; input \result; ensures res >= EOF; @*/ int scanf(const char *format, ...);
/*@ scans format; input \result; ensures res >= EOF; @*/ int fscanf(FILE *stream, const char *format, ...);
/*@ scans format, text; input \result; ensures res >= EOF; @*/ int sscanf(const char *text, const char *format, ...);

/*@ ensures true; @*/ FILE *fopen(const char *path, const char *mode);
/*@ ensures true; @*/ FILE *fdopen(int fd, const char *mode);
/*@ ensures res == null || res == stream; @*/ FILE *freopen(const char *path, const char *mode, FILE *stream);
/*@ ensures true; @*/ FILE *tmpfile(void);
/*@ ensures true; @*/ FILE *popen(const char *command, const char *mode);
/*@ loose; ensures res >= -1; @*/ int pclose(FILE *stream);
/*@ ensures EOF <= res <= 0; @*/ int fclose(FILE *stream);
/*@ ensures EOF <= res <= 0; @*/ int fflush(FILE *stream);
/*@ ensures -1 <= res <= 0; @*/ int fseek(FILE *stream, long offset, int whence);
/*@ ensures -1 <= res <= 0; @*/ int fseeko(FILE *stream, off_t offset, int whence);
/*@ input \result; ensures res >= -1; @*/ long ftell(FILE *stream);
/*@ input \result; ensures res >= -1; @*/ off_t ftello(FILE *stream);
/*@ ensures true; @*/ void rewind(FILE *stream);
/*@ ensures true; @*/ void clearerr(FILE *stream);
/*@ ensures true; @*/ int feof(FILE *stream);
/*@ ensures true; @*/ int ferror(FILE *stream);
/*@ ensures res >= -1; @*/ int fileno(FILE *stream);
/*@ ensures -1 <= res <= 0; @*/ int remove(const char *path);
/*@ ensures -1 <= res <= 0; @*/ int rename(const char *from, const char *to);
