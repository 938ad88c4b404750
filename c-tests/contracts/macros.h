#ifndef MACROS_H
#define MACROS_H

#define WIDTH 10
/*@ ensures res == WIDTH; @*/
int width(void);

#endif
