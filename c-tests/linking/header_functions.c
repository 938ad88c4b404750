// marked lines only
#include "header_functions.h"
#include "header_called.h"
int main(void) { return called(1); }
