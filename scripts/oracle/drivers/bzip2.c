#include "driver.h"
#include <bzlib.h>

static unsigned char plain[230000], packed[300000], unpacked[230000];

static unsigned pack(unsigned size, int blocks, int verbosity, int work) {
  unsigned room = sizeof packed;
  int result = BZ2_bzBuffToBuffCompress((char *)packed, &room, (char *)plain, size, blocks, verbosity, work);
  return result == BZ_OK ? room : 0;
}

static void unpack(unsigned size, int is_small, unsigned step) {
  bz_stream stream = {0};
  if (BZ2_bzDecompressInit(&stream, 0, is_small) != BZ_OK) return;
  stream.next_in = (char *)packed;
  /* The totals are the caller's to see, and wrap after four gigabytes. */
  stream.total_in_lo32 = UINT_MAX - 20;
  stream.total_out_lo32 = UINT_MAX - 20;
  for (int round = 0; round < 3000; round++) {
    unsigned left = (char *)packed + size - stream.next_in;
    stream.avail_in = left < step ? left : step;
    stream.next_out = (char *)unpacked;
    stream.avail_out = step;
    if (BZ2_bzDecompress(&stream) != BZ_OK || (!left && stream.avail_out)) break;
  }
  BZ2_bzDecompressEnd(&stream);
}

static void pack_in_steps(unsigned step) {
  bz_stream stream = {0};
  if (BZ2_bzCompressInit(&stream, 1, 0, 0) != BZ_OK) return;
  stream.next_in = (char *)plain;
  stream.total_in_lo32 = UINT_MAX - 20;
  stream.total_out_lo32 = UINT_MAX - 20;
  for (int action = BZ_RUN; action <= BZ_FINISH; action++) {
    int result;
    stream.avail_in = 3000;
    do {
      stream.next_out = (char *)packed;
      stream.avail_out = step;
      result = BZ2_bzCompress(&stream, action);
    } while (result == BZ_FLUSH_OK || result == BZ_FINISH_OK);
  }
  BZ2_bzCompressEnd(&stream);
}

static void round_trips(int kind) {
  static const unsigned sizes[] = {0, 1, 5, 9000, sizeof plain};
  fill(plain, sizeof plain, kind);
  EACH(i, sizes) unpack(pack(sizes[i], 1, 0, kind * 50), (kind + i) % 2, 50000);
  pack_in_steps(3);
}

static void damaged(int kind, int round) {
  for (int i = 0; i < round; i++) choose(2);
  fill(plain, 1500, kind);
  unsigned size = pack(1500, 1, 0, 0);
  /* The first two rounds set only the bit that marks a block as randomised. */
  if (round < 2) packed[14] |= 128;
  else damage(packed, size);
  unpack(size, round % 2, round % 3 ? 50000 : 11);
}

static void files(int size) {
  fill(plain, 9000, WORDS);
  BZFILE *file = BZ2_bzopen("data.bz2", "w1");
  if (!file) return;
  BZ2_bzwrite(file, plain, size > 9000 ? 9000 : size);
  BZ2_bzclose(file);
  if (!(file = BZ2_bzopen("data.bz2", "rs"))) return;
  BZ2_bzread(file, unpacked, size > 9000 ? 9000 : size);
  BZ2_bzerror(file, &size);
  BZ2_bzclose(file);
}

int main(void) {
  for (int kind = 0; kind < KINDS; kind++) {
    ISOLATED(round_trips(kind));
    for (int round = 0; round < 100; round++) ISOLATED(damaged(kind, round));
  }
  EACH(i, INTS) {
    ISOLATED(pack(100, INTS[i], 0, 0); pack(100, 1, 0, INTS[i]));
    ISOLATED(files(INTS[i]));
  }
}
