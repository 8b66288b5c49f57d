#include "textkit.h"

/* Returns the end of the set if it holds the character, and otherwise NULL. */
static const char* match_set(const char* set, char character) {
  int wanted = 1;
  int found = 0;
  if (*set == '!') {
    wanted = 0;
    set++;
  }
  while (*set != ']' && *set != '\0') {
    if (set[1] == '-' && set[2] != ']' && set[2] != '\0') {
      found |= set[0] <= character && character <= set[2];
      set += 3;
    } else {
      found |= *set == character;
      set++;
    }
  }
  return *set == ']' && found == wanted ? set : NULL;
}

int wildcard_match(const char* pattern, const char* text) {
  for (; *pattern != '\0'; pattern++, text++) {
    if (*pattern == '*') {
      if (wildcard_match(pattern + 1, text)) {
        return 1;
      }
      return *text != '\0' && wildcard_match(pattern, text + 1);
    }
    if (*text == '\0') {
      return 0;
    }
    if (*pattern == '[') {
      pattern = match_set(pattern + 1, *text);
      if (pattern == NULL) {
        return 0;
      }
    } else if (*pattern != '?' && *pattern != *text) {
      return 0;
    }
  }
  return *text == '\0';
}
