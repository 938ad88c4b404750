struct counter { int step; };
