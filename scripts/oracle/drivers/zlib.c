#include "driver.h"
#include <zlib.h>

static unsigned char plain[150000], packed[200000], unpacked[150000];

static size_t pack(size_t size, int level, int window, int memory, int strategy, unsigned step) {
  z_stream stream = {0};
  gz_header header = {.time = ULONG_MAX, .extra = plain, .extra_len = 300, .name = (Bytef *)"name", .hcrc = 1};
  if (deflateInit2(&stream, level, Z_DEFLATED, window, memory, strategy) != Z_OK) return 0;
  deflateSetHeader(&stream, &header);
  EACH(i, LONGS) deflateBound(&stream, LONGS[i]);
  stream.next_in = plain;
  stream.next_out = packed;
  int result = Z_OK;
  while (result != Z_STREAM_END && stream.total_out + step < sizeof packed) {
    size_t left = size - stream.total_in;
    stream.avail_in = left < step ? left : step;
    stream.avail_out = step;
    if (left > step && !choose(40)) deflateParams(&stream, choose(10), strategy);
    result = deflate(&stream, left <= step ? Z_FINISH : choose(8) ? Z_NO_FLUSH : (int)choose(4));
    if (result == Z_STREAM_ERROR) break;
  }
  deflateEnd(&stream);
  return stream.total_out;
}

static void unpack(size_t size, int window, unsigned step) {
  z_stream stream = {0}, copy;
  unsigned char extra[16], name[2];
  gz_header header = {.extra = extra, .extra_max = sizeof extra, .name = name, .name_max = sizeof name};
  if (inflateInit2(&stream, window) != Z_OK) return;
  inflateGetHeader(&stream, &header);
  stream.next_in = packed;
  int result = Z_OK;
  for (int round = 0; result == Z_OK && round < 5000; round++) {
    size_t left = packed + size - stream.next_in;
    stream.avail_in = left < step ? left : step;
    stream.next_out = unpacked;
    stream.avail_out = step;
    result = inflate(&stream, choose(2) ? Z_NO_FLUSH : Z_TREES);
    inflateMark(&stream);
    if (result == Z_DATA_ERROR) result = inflateSync(&stream);
  }
  inflateCodesUsed(&stream);
  if (inflateCopy(&copy, &stream) == Z_OK) inflateEnd(&copy);
  inflateEnd(&stream);
}

static unsigned no_input(void *context, unsigned char **data) { return 0; }
static int any_output(void *context, unsigned char *data, unsigned size) { return 0; }

static void unpack_by_callbacks(size_t size) {
  z_stream stream = {.next_in = packed, .avail_in = size};
  if (inflateBackInit(&stream, 15, unpacked) != Z_OK) return;
  inflateBack(&stream, no_input, 0, any_output, 0);
  inflateBackEnd(&stream);
}

static void round_trips(int kind) {
  static const int windows[] = {15, 9, -15, 31};
  fill(plain, sizeof plain, kind);
  for (int level = 0; level <= 9; level++) {
    int window = windows[choose(4)];
    unsigned step = level % 3 ? 30000 : 61;
    unpack(pack(sizeof plain, level, window, 1 + choose(9), level % 2 ? 0 : choose(5), step), window, step);
  }
  for (int round = 0; round < 150; round++) {
    int window = windows[round % 4];
    size_t size = pack(3000, choose(10), window, 8, 0, 30000);
    if (round > 8) damage(packed, size);
    unpack(size, window, round % 3 ? 30000 : 7);
    unpack_by_callbacks(size);
  }
}

static void tuned(int a, int b) {
  z_stream stream = {.next_in = plain, .avail_in = 2000, .next_out = packed, .avail_out = sizeof packed}, copy;
  fill(plain, 70000, WORDS);
  if (deflateInit2(&stream, 6, Z_DEFLATED, -15, 8, 0) != Z_OK) return;
  deflateSetDictionary(&stream, plain, a & 65535);
  deflatePrime(&stream, a, b);
  deflateTune(&stream, a, b, 258, a);
  if (deflateCopy(&copy, &stream) == Z_OK) deflateEnd(&copy);
  deflate(&stream, Z_FINISH);
  deflateEnd(&stream);
}

static void primed(int a, int b) {
  z_stream stream = {0};
  if (inflateInit2(&stream, -15) != Z_OK) return;
  inflateSetDictionary(&stream, plain, a & 65535);
  inflatePrime(&stream, a, b);
  inflateMark(&stream);
  inflateReset2(&stream, a);
  inflateEnd(&stream);
}

static void sums(long a, long b) {
  fill(plain, 20000, ONES);
  adler32(a, plain, b & 16383);
  crc32(a, plain + 1, b & 16383);
  compressBound(a);
  adler32_combine(a, b, b);
  adler32_combine(a, a, b);
  if (b >= 0) crc32_combine(a, a, b);
}

static void files(const char *mode, long a, long b) {
  char line[100];
  fill(plain, 30000, WORDS);
  gzFile file = gzopen("data.gz", mode);
  if (!file) return;
  gzbuffer(file, a == 1 ? 2 : a & 65535);
  gzwrite(file, plain, 30000);
  gzprintf(file, "%ld\n", a);
  gzputc(file, (int)a);
  gzsetparams(file, 1, Z_RLE);
  gzseek(file, b & 1023, SEEK_CUR);
  gzclose(file);
  if (!(file = gzopen("data.gz", "r"))) return;
  gzbuffer(file, (unsigned)b > 1 << 20 && (int)b > 0 ? 64 : b);
  gzgets(file, line, sizeof line);
  gzungetc(gzgetc(file), file);
  gzseek(file, a, SEEK_CUR);
  gzseek(file, b, a & 1 ? SEEK_CUR : SEEK_SET);
  gztell(file);
  gzread(file, unpacked, sizeof unpacked);
  gzoffset(file);
  gzfread(unpacked, 1ul << 40, 1ul << 40, file);
  gzclose(file);
}

int main(void) {
  for (int kind = 0; kind < KINDS; kind++) ISOLATED(round_trips(kind));
  EACH(i, INTS) EACH(j, INTS) {
    ISOLATED(pack(100, 6, INTS[i], INTS[j], 0, 1000); unpack(100, INTS[i], 1000));
    ISOLATED(tuned(INTS[i], INTS[j]));
    ISOLATED(primed(INTS[i], INTS[j]));
  }
  EACH(i, LONGS) EACH(j, LONGS) {
    ISOLATED(sums(LONGS[i], LONGS[j]));
    ISOLATED(files("w", LONGS[i], LONGS[j]));
    ISOLATED(files("wT", LONGS[i], LONGS[j]));
  }
}
