/* <stdio.h>. A stream's own state is the library's, so no contract lists it. */

#define EOF (-1)

/*@ input \result; ensures EOF <= res <= 255; waits; happens true; @*/ int getchar(void);
/*@ input \result; ensures EOF <= res <= 255; waits; happens true; @*/ int getc(FILE *stream);
/*@ input \result; ensures EOF <= res <= 255; waits; happens true; @*/ int fgetc(FILE *stream);

/*@ ensures res == EOF || res == (unsigned char)c; ensures EOF <= res <= 255; reuses \nothing; @*/ int putchar(int c);

/*@ ensures res == EOF || res == (unsigned char)c; ensures EOF <= res <= 255; reuses stream; @*/
int putc(int c, FILE *stream);

/*@ ensures res == EOF || res == (unsigned char)c; ensures EOF <= res <= 255; reuses stream; @*/
int fputc(int c, FILE *stream);

/*@ ensures res == EOF || res == (unsigned char)c; ensures EOF <= res <= 255; reuses stream;
    happens res == (c == EOF ? EOF : (unsigned char)c); @*/
int ungetc(int c, FILE *stream);

/*@ ensures res >= EOF; reuses \nothing; @*/ int puts(const char *text);
/*@ ensures res >= EOF; reuses stream; @*/ int fputs(const char *text, FILE *stream);
/*@ reuses \nothing; @*/ void perror(const char *text);

/*@ requires dom(to, 0, n); sizes n; input to[0 .. n - 1]; ensures res == null || res == to; waits;
    delivers to[0 .. n - 2]; happens n > 0 && \filled(to + n - 1, 0, 1); @*/
char *fgets(char *to, int n, FILE *stream);

/*@ requires dom(to, 0, each * count); sizes each, count; input to[0 .. each * count - 1]; ensures res <= count;
    waits; ensures each == 0 ==> res == 0; delivers to[0 .. each * res - 1]; happens true; @*/
size_t fread(void *to, size_t each, size_t count, FILE *stream);

/*@ requires dom(from, 0, each * count); sizes each, count; ensures res <= count; reuses stream;
    ensures each == 0 ==> res == 0; happens true; @*/
size_t fwrite(const void *from, size_t each, size_t count, FILE *stream);

/* These two write the old buffer or replace it, and the line with its terminator fits in one object. */
/*@ assigns *line, *room, (*line)[0 ..]; ensures -1 <= res < \inf; waits; @*/
ssize_t getline(char **line, size_t *room, FILE *stream);

/*@ assigns *line, *room, (*line)[0 ..]; ensures -1 <= res < \inf; waits; @*/
ssize_t getdelim(char **line, size_t *room, int end, FILE *stream);

/* The result is the length that the whole text has, or a negative number after an error. */
/*@ prints format; ensures res >= -1; reuses \nothing; @*/ int printf(const char *format, ...);
/*@ prints format; ensures res >= -1; reuses stream; @*/ int fprintf(FILE *stream, const char *format, ...);
/*@ prints format; ensures res >= -1; waits; @*/ int dprintf(int fd, const char *format, ...);

/*@ prints format; assigns to[0 ..]; ensures res >= -1; @*/
int sprintf(char *to, const char *format, ...);

/*@ requires dom(to, 0, n); sizes n; prints format; assigns to[0 .. n - 1]; ensures res >= -1; @*/
int snprintf(char *to, size_t n, const char *format, ...);

/*@ prints format; assigns *to; ensures res >= -1; @*/
int asprintf(char **to, const char *format, ...);

/* The same under _FORTIFY_SOURCE, whose extra arguments come before the format. */
/*@ prints format; ensures res >= -1; reuses \nothing; @*/ int __printf_chk(int flag, const char *format, ...);

/*@ prints format; ensures res >= -1; reuses stream; @*/
int __fprintf_chk(FILE *stream, int flag, const char *format, ...);

/*@ prints format; assigns to[0 ..]; ensures res >= -1; @*/
int __sprintf_chk(char *to, int flag, size_t room, const char *format, ...);

/*@ requires dom(to, 0, n); sizes n; prints format; assigns to[0 .. n - 1]; ensures res >= -1; @*/
int __snprintf_chk(char *to, size_t n, int flag, size_t room, const char *format, ...);

/* A va_list hides the pointers that %n writes through, so these may write any that has escaped. */
/*@ overwrites; ensures res >= -1; reuses \nothing; @*/ int vprintf(const char *format, void *list);
/*@ overwrites; ensures res >= -1; reuses stream; @*/ int vfprintf(FILE *stream, const char *format, void *list);
/*@ overwrites; ensures res >= -1; @*/ int vsprintf(char *to, const char *format, void *list);

/*@ requires dom(to, 0, n); sizes n; overwrites; ensures res >= -1; @*/
int vsnprintf(char *to, size_t n, const char *format, void *list);

/*@ scans format; input \result; ensures res >= EOF; waits; happens true; @*/ int scanf(const char *format, ...);

/*@ scans format; input \result; ensures res >= EOF; waits; happens true; @*/
int fscanf(FILE *stream, const char *format, ...);

/*@ scans format, text; input \result; ensures res >= EOF; happens true; @*/
int sscanf(const char *text, const char *format, ...);

/*@ waits; happens true; @*/ FILE *fopen(const char *path, const char *mode);
/*@ happens true; @*/ FILE *fdopen(int fd, const char *mode);

/*@ ensures res == null || res == stream; waits; happens true; @*/
FILE *freopen(const char *path, const char *mode, FILE *stream);

/*@ happens true; @*/ FILE *tmpfile(void);
/*@ waits; happens true; @*/ FILE *popen(const char *command, const char *mode);
/*@ ensures res >= -1; waits; @*/ int pclose(FILE *stream);
/*@ ensures EOF <= res <= 0; reuses stream; happens true; @*/ int fclose(FILE *stream);
/*@ ensures EOF <= res <= 0; reuses stream; happens true; @*/ int fflush(FILE *stream);

/*@ ensures -1 <= res <= 0; reuses stream;
    happens (whence < 0 || whence > 2 || whence == 0 && offset < 0) ==> res == -1; @*/
int fseek(FILE *stream, long offset, int whence);

/*@ ensures -1 <= res <= 0; reuses stream;
    happens (whence < 0 || whence > 2 || whence == 0 && offset < 0) ==> res == -1; @*/
int fseeko(FILE *stream, off_t offset, int whence);

/*@ input \result; ensures res >= -1; reuses stream; happens true; @*/ long ftell(FILE *stream);
/*@ input \result; ensures res >= -1; reuses stream; happens true; @*/ off_t ftello(FILE *stream);
/*@ reuses stream; @*/ void rewind(FILE *stream);
/*@ ensures true; @*/ void clearerr(FILE *stream);
/*@ happens 0 <= res <= 1; @*/ int feof(FILE *stream);
/*@ happens 0 <= res <= 1; @*/ int ferror(FILE *stream);
/*@ ensures res >= -1; @*/ int fileno(FILE *stream);
/*@ ensures -1 <= res <= 0; happens true; @*/ int remove(const char *path);
/*@ ensures -1 <= res <= 0; happens true; @*/ int rename(const char *from, const char *to);
