// marked lines only
#include <stdio.h>
#include <stdlib.h>

int unnamed(int a) { return fopen("", "r") ? a + 1 : 0; }   //= signed-overflow unrefuted
int named(int a) { return fopen("log", "r") ? a + 1 : 0; }  //= signed-overflow violated
int unset(int a) { return unsetenv("") ? 0 : a + 1; }       //= signed-overflow unrefuted
