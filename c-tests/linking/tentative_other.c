// marked lines only
int level = 2147483647;
