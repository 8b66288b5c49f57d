#include <ctype.h>

#include "textkit.h"

struct parser {
  const char* at;
  int failed;
};

static long sum(struct parser* parser);

static int accept(struct parser* parser, char symbol) {
  while (*parser->at == ' ') {
    parser->at++;
  }
  if (*parser->at != symbol) {
    return 0;
  }
  parser->at++;
  return 1;
}

static long operand(struct parser* parser) {
  long value = 0;
  if (accept(parser, '(')) {
    value = sum(parser);
    if (!accept(parser, ')')) {
      parser->failed = 1;
    }
    return value;
  }
  if (!isdigit((unsigned char)*parser->at)) {
    parser->failed = 1;
  }
  while (isdigit((unsigned char)*parser->at)) {
    value = value * 10 + (*parser->at - '0');
    parser->at++;
  }
  return value;
}

static long power(struct parser* parser) {
  if (accept(parser, '-')) {
    return -power(parser);
  }
  long base = operand(parser);
  if (!accept(parser, '^')) {
    return base;
  }
  long result = 1;
  for (long left = power(parser); left > 0; left--) {
    result *= base;
  }
  return result;
}

static long product(struct parser* parser) {
  long value = power(parser);
  for (;;) {
    if (accept(parser, '*')) {
      value *= power(parser);
      continue;
    }
    int remainder = accept(parser, '%');
    if (!remainder && !accept(parser, '/')) {
      return value;
    }
    long divisor = power(parser);
    if (divisor == 0) {
      parser->failed = 1;
      return 0;
    }
    value = remainder ? value % divisor : value / divisor;
  }
}

static long sum(struct parser* parser) {
  long value = product(parser);
  for (;;) {
    if (accept(parser, '+')) {
      value += product(parser);
    } else if (accept(parser, '-')) {
      value -= product(parser);
    } else {
      return value;
    }
  }
}

int calculate(const char* text, long* result) {
  struct parser parser = {text, 0};
  *result = sum(&parser);
  return parser.failed || *parser.at != '\0';
}
