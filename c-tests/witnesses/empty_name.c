// marked lines only
#include <stdio.h>

int unnamed(int a) { return fopen("", "r") ? a + 1 : 0; }   //= signed-overflow unrefuted
int named(int a) { return fopen("log", "r") ? a + 1 : 0; }  //= signed-overflow violated
