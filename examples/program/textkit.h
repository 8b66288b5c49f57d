/* textkit: a modest library of text routines, written to have faults injected into it. */
#pragma once

#include <stddef.h>

/* calc.c: whole-number expressions. Returns 0 on success. */
int calculate(const char* text, long* result);

/* dates.c: ISO dates. parse_date returns 0 on success; weekday is 0 for a Monday. */
struct date {
  int year, month, day;
};
int parse_date(const char* text, struct date* date);
long day_number(struct date date);
int weekday(struct date date);
struct date add_days(struct date date, int days);

/* roman.c: Roman numerals from 1 to 3999. Both return -1 on bad input. */
int to_roman(int number, char* out);
int from_roman(const char* text);

/* wildcard.c: shell patterns with *, ?, [a-z] and [!a-z]. */
int wildcard_match(const char* pattern, const char* text);
