#include <stdio.h>

#include "textkit.h"

static int is_leap(int year) {
  if (year % 100 == 0) {
    return year % 400 == 0;
  }
  return year % 4 == 0;
}

static int month_length(int year, int month) {
  if (month == 2) {
    return is_leap(year) ? 29 : 28;
  }
  if (month == 4 || month == 6 || month == 9 || month == 11) {
    return 30;
  }
  return 31;
}

int parse_date(const char* text, struct date* date) {
  if (sscanf(text, "%4d-%2d-%2d", &date->year, &date->month, &date->day) != 3) {
    return -1;
  }
  if (date->month < 1 || date->month > 12) {
    return -1;
  }
  if (date->day < 1 || date->day > month_length(date->year, date->month)) {
    return -1;
  }
  return 0;
}

long day_number(struct date date) {
  long years = date.year - 1;
  long days = years * 365 + years / 4 - years / 100 + years / 400;
  for (int month = 1; month < date.month; month++) {
    days += month_length(date.year, month);
  }
  return days + date.day;
}

int weekday(struct date date) {
  long elapsed = day_number(date) - 1;
  return (int)(elapsed % 7);
}

struct date add_days(struct date date, int days) {
  date.day += days;
  while (date.day > month_length(date.year, date.month)) {
    date.day -= month_length(date.year, date.month);
    if (++date.month > 12) {
      date.month = 1;
      date.year++;
    }
  }
  while (date.day < 1) {
    if (--date.month < 1) {
      date.month = 12;
      date.year--;
    }
    date.day += month_length(date.year, date.month);
  }
  return date;
}
