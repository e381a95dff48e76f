/* Rows sorted into classes by their text in some columns. */
#ifndef SPAT_IO_LABELS_H
#define SPAT_IO_LABELS_H

#include "core/memory.h"
#include "spatial/table.h"

/* Zeroed, it is empty. Release keys.data with free(). */
typedef struct {
    spat_buffer keys; /* each row's, one after another */
    size_t count;
    size_t *of_row; /* NULL if there are no keys */
    const char **names;
} spat_labels;

/* Adds a row of the batch; with no columns it does nothing. False if memory ran out. */
bool spat_labels_add(spat_labels *labels, const spat_table *table, size_t row,
                     const size_t *columns, size_t ncolumns);

/* Numbers the labels of all n rows as they first appear. False if memory ran out. */
bool spat_labels_number(spat_labels *labels, size_t n, spat_pool *pool);

/* The number of the label with this text, or their count. */
size_t spat_labels_find(const spat_labels *labels, const char *text);

#endif
