using System.Buffers.Binary;
using System.IO.Compression;
using Parquet.Meta;

namespace CnmGrid.Tables.Formats;

/// <summary>Reads a column of booleans in Parquet's run-length encoding, which the library does not.</summary>
internal static class ParquetFlags
{
    // The numbers of the fields of a page's header, and of the header of each version of a page.
    private const int UnpackedSize = 2;
    private const int PackedSize = 3;
    private const int FirstVersion = 5;
    private const int SecondVersion = 8;
    private const int Count = 1;
    private const int LevelBytes = 5;
    private const int IsPacked = 7;

    public static bool AreRunLength(ColumnMetaData chunk) =>
        chunk.Type == Parquet.Meta.Type.BOOLEAN && !chunk.Encodings.Contains(Encoding.PLAIN);

    public static bool?[] Read(Stream file, ColumnMetaData chunk, bool isOptional, long rows)
    {
        var flags = new List<bool?>();
        using var reader = new BinaryReader(file, System.Text.Encoding.UTF8, leaveOpen: true);
        for (file.Position = chunk.DataPageOffset; flags.Count < rows; )
        {
            var header = Fields(reader);
            var page = reader.ReadBytes((int)Math.Min((long)header[PackedSize], chunk.TotalCompressedSize));
            var own = (Dictionary<int, object>)(header.GetValueOrDefault(SecondVersion) ?? header[FirstVersion]);
            var (count, size) = (
                (int)Math.Min((long)own[Count], rows),
                (int)Math.Min((long)header[UnpackedSize], chunk.TotalUncompressedSize)
            );
            byte[] levels;
            if (header.ContainsKey(SecondVersion))
            {
                levels = page[..(int)(long)own[LevelBytes]];
                page = own.GetValueOrDefault(IsPacked) is false
                    ? page[levels.Length..]
                    : Unpack(page[levels.Length..], size, chunk.Codec);
            }
            else
            {
                page = Unpack(page, size, chunk.Codec);
                levels = isOptional ? page[sizeof(int)..][..BinaryPrimitives.ReadInt32LittleEndian(page)] : [];
                page = isOptional ? page[(sizeof(int) + levels.Length)..] : page;
            }

            using var values = Bits(page[sizeof(int)..]).GetEnumerator();
            bool? Next() =>
                values.MoveNext() ? values.Current : throw new InvalidDataException("A page has too few values.");
            var present = isOptional ? Bits(levels).Take(count) : Enumerable.Repeat(true, count);
            flags.AddRange(present.Select(isPresent => isPresent ? Next() : null));
        }

        return [.. flags];
    }

    /// <summary>Runs of one bit alternate freely with groups of eight bits.</summary>
    private static IEnumerable<bool> Bits(byte[] encoded)
    {
        using var reader = new BinaryReader(new MemoryStream(encoded));
        while (reader.BaseStream.Position < encoded.Length)
        {
            var head = reader.Read7BitEncodedInt();
            var bits =
                head % 2 == 0
                    ? Enumerable.Repeat(reader.ReadByte() != 0, head / 2)
                    : reader
                        .ReadBytes(Math.Min(head / 2, encoded.Length))
                        .SelectMany(eight => Enumerable.Range(0, 8).Select(bit => ((eight >> bit) & 1) != 0));
            foreach (var bit in bits)
            {
                yield return bit;
            }
        }
    }

    private static byte[] Unpack(byte[] packed, int size, CompressionCodec codec)
    {
        var source = new MemoryStream(packed);
        using Stream stream = codec switch
        {
            CompressionCodec.UNCOMPRESSED => source,
            CompressionCodec.SNAPPY when Snappier.Snappy.GetUncompressedLength(packed) <= size => new MemoryStream(
                Snappier.Snappy.DecompressToArray(packed)
            ),
            CompressionCodec.GZIP => new GZipStream(source, CompressionMode.Decompress),
            CompressionCodec.BROTLI => new BrotliStream(source, CompressionMode.Decompress),
            CompressionCodec.ZSTD => new ZstdSharp.DecompressionStream(source),
            _ => throw new NotSupportedException($"Booleans packed with {codec} are not read."),
        };
        var bytes = new byte[size];
        return bytes[..stream.ReadAtLeast(bytes, size, throwOnEndOfStream: false)];
    }

    /// <summary>A struct of Thrift's compact protocol, with the types that a page's header uses.</summary>
    private static Dictionary<int, object> Fields(BinaryReader reader, int depth = 0)
    {
        long Whole() => reader.Read7BitEncodedInt64() is var zigzag ? (zigzag >>> 1) ^ -(zigzag & 1) : 0;
        var fields = new Dictionary<int, object>();
        for (int id = 0, head; (head = reader.ReadByte()) != 0; )
        {
            id = head >> 4 == 0 ? (int)Whole() : id + (head >> 4);
            fields[id] = (head & 15) switch
            {
                1 or 2 => (head & 15) == 1,
                4 or 5 or 6 => Whole(),
                8 => reader.BaseStream.Seek((uint)reader.Read7BitEncodedInt(), SeekOrigin.Current),
                12 when depth < 3 => Fields(reader, depth + 1),
                _ => throw new InvalidDataException("A page's header is damaged."),
            };
        }

        return fields;
    }
}
