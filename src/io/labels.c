#include "io/labels.h"

#include <math.h>
#include <search.h>
#include <string.h>

#include "core/number.h"

/* 1 and 1.0 are one label. */
static const char *canonical(const char *text, char spelled[SPAT_NUMBER_SIZE])
{
    double value;
    if (!spat_parse_number(text, '.', &value) || !(fabs(value) < 1e15))
        return text;
    *spat_format_number(spelled, value, 15) = '\0';
    return spelled;
}

bool spat_labels_add(spat_labels *labels, const spat_table *table, size_t row,
                     const size_t *columns, size_t ncolumns)
{
    bool ok = true;
    for (size_t c = 0; ok && c < ncolumns; c++) {
        char spelled[SPAT_NUMBER_SIZE];
        const char *text = spat_table_text(table, row, columns[c]);
        if (spat_table_is_numeric(table, columns[c]))
            text = canonical(text, spelled);
        ok = spat_buffer_append(&labels->keys, text, strlen(text)) &&
             spat_buffer_append(&labels->keys, c + 1 < ncolumns ? "\r" : "", 1);
    }
    return ok;
}

bool spat_labels_number(spat_labels *labels, size_t n, spat_pool *pool)
{
    if (labels->keys.size == 0)
        return true;
    size_t *of_row = labels->of_row = SPAT_RAW(pool, n, size_t);
    labels->names = SPAT_RAW(pool, n, const char *);
    struct hsearch_data seen = {0};
    if (pool->failed || !hcreate_r(n + n / 2, &seen))
        return false;
    char *key = labels->keys.data;
    for (size_t i = 0; i < n; key += strlen(key) + 1, i++) {
        ENTRY *first;
        hsearch_r((ENTRY){key, &of_row[i]}, ENTER, &first, &seen);
        if (first->data == &of_row[i]) {
            of_row[i] = labels->count;
            labels->names[labels->count++] = key;
        }
        of_row[i] = *(size_t *)first->data;
    }
    hdestroy_r(&seen);
    return true;
}

size_t spat_labels_find(const spat_labels *labels, const char *text)
{
    char spelled[SPAT_NUMBER_SIZE];
    for (int attempt = 0; attempt < 2; attempt++, text = canonical(text, spelled))
        for (size_t i = 0; i < labels->count; i++)
            if (strcmp(labels->names[i], text) == 0)
                return i;
    return labels->count;
}
