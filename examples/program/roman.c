#include <string.h>

#include "textkit.h"

static const char letters[] = "IVXLCDM";

static char* write_digit(char* out, int digit, const char* symbols) {
  if (digit == 9) {
    *out++ = symbols[0];
    *out++ = symbols[2];
    return out;
  }
  if (digit == 4) {
    *out++ = symbols[0];
    digit = 5;
  }
  if (digit >= 5) {
    *out++ = symbols[1];
    digit -= 5;
  }
  while (digit-- > 0) {
    *out++ = symbols[0];
  }
  return out;
}

int to_roman(int number, char* out) {
  if (number < 1 || number > 3999) {
    return -1;
  }
  for (int scale = 1000, place = 6; scale > 0; scale /= 10, place -= 2) {
    out = write_digit(out, number / scale % 10, letters + place);
  }
  *out = '\0';
  return 0;
}

static int letter_value(char letter) {
  const char* found = letter == '\0' ? NULL : strchr(letters, letter);
  if (found == NULL) {
    return 0;
  }
  int value = 1;
  for (int place = 0; place < found - letters; place++) {
    value *= place % 2 == 0 ? 5 : 2;
  }
  return value;
}

int from_roman(const char* text) {
  int total = 0;
  for (const char* at = text; *at != '\0'; at++) {
    int value = letter_value(*at);
    if (value < letter_value(at[1])) {
      total -= value;
    } else {
      total += value;
    }
  }
  char canonical[32];
  if (to_roman(total, canonical) != 0 || strcmp(canonical, text) != 0) {
    return -1;
  }
  return total;
}
