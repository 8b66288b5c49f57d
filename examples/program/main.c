/* Runs one routine on its arguments and prints the answer, so that each test is one process. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "textkit.h"

int main(int argc, char** argv) {
  long value = 0;
  char numeral[32];
  struct date date;
  if (argc == 3 && strcmp(argv[1], "calc") == 0 && calculate(argv[2], &value) == 0) {
    printf("%ld\n", value);
  } else if (argc == 3 && strcmp(argv[1], "weekday") == 0 && parse_date(argv[2], &date) == 0) {
    printf("%d\n", weekday(date));
  } else if (argc == 4 && strcmp(argv[1], "add") == 0 && parse_date(argv[2], &date) == 0) {
    date = add_days(date, (int)strtol(argv[3], NULL, 10));
    printf("%04d-%02d-%02d\n", date.year, date.month, date.day);
  } else if (argc == 3 && strcmp(argv[1], "roman") == 0 && to_roman((int)strtol(argv[2], NULL, 10), numeral) == 0) {
    puts(numeral);
  } else if (argc == 3 && strcmp(argv[1], "arabic") == 0 && from_roman(argv[2]) > 0) {
    printf("%d\n", from_roman(argv[2]));
  } else if (argc == 4 && strcmp(argv[1], "match") == 0) {
    puts(wildcard_match(argv[2], argv[3]) ? "yes" : "no");
  } else {
    puts("error");
  }
  return 0;
}
