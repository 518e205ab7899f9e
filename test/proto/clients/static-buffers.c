/* Decodes one message from standard input with nanopb, and encodes it again to standard output.
 * A field without a static buffer would be skipped, and so be missing from the output. */
#include <stdio.h>
#include <string.h>

#include <pb_decode.h>
#include <pb_encode.h>

#include "link.pb.h"

/* nanopb defines these sizes only for messages that are wholly static. */
_Static_assert(bisd_Request_size <= 249, "every request fits a frame");
_Static_assert(bisd_Reply_size <= 249, "every reply fits a frame");
_Static_assert(bisd_FailRecord_size <= sizeof(((bisd_Record *)0)->body.bytes), "a fail record fits a record's body");

static union {
  bisd_Request request;
  bisd_Reply reply;
  bisd_Dump dump;
} message;
static pb_byte_t bytes[bisd_Dump_size];

int main(int count, char **arguments) {
  if (count != 2) return 2;
  const pb_msgdesc_t *fields = !strcmp(arguments[1], "request") ? bisd_Request_fields
                               : !strcmp(arguments[1], "reply") ? bisd_Reply_fields
                                                                : bisd_Dump_fields;
  pb_istream_t input = pb_istream_from_buffer(bytes, fread(bytes, 1, sizeof bytes, stdin));
  pb_ostream_t output = pb_ostream_from_buffer(bytes, sizeof bytes);
  if (!pb_decode(&input, fields, &message) || !pb_encode(&output, fields, &message)) return 1;
  fwrite(bytes, 1, output.bytes_written, stdout);
  return 0;
}
