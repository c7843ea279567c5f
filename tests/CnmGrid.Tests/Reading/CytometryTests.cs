using System.Text;
using CnmGrid.Reports.Documents;
using CnmGrid.Reports.Requests;

namespace CnmGrid.Tests.Reading;

public class CytometryTests
{
    private static readonly double[][] Expected =
    [
        [1.5, 20],
        [2.25, 3],
        [4, 1000],
        [0.5, 8],
    ];

    [Theory]
    [InlineData('F', true)]
    [InlineData('F', false)]
    [InlineData('D', true)]
    public void Cytometry_events_are_read_without_their_clock(char type, bool isBigEndian)
    {
        var input = TestFiles.Read(
            Fcs(type, isBigEndian, [.. Expected.Select((row, i) => (double[])[.. row, 7 * i * i])])
        );
        Assert.Equal(["FSC/A", "CD4"], input.Data.Columns);
        Assert.Equal(Expected, input.Values());
        Assert.Matches("(?s)No compensation is applied.*'Time': the instrument's clock", input.Said());
    }

    [Fact]
    public void Cytometry_integers_are_masked_to_their_range_and_brought_to_a_linear_scale()
    {
        double[][] events =
        [
            [0, 10, 1],
            [256, 20 + 0x8000, 2],
            [512, 70, 4],
            [768, 35, 8],
        ];
        var input = TestFiles.Read(Fcs('I', isBigEndian: true, events, "$P1E/4,0/$P2G/2.0/"));
        Assert.All(input.Values().Zip([1, 10, 100, 1000]), pair => Check.Close(pair.Second, pair.First[0]));
        Assert.Equal([5, 10, 35, 17.5], input.Values().Select(row => row[1]));
        Assert.Contains(
            "cut short of its 4 events",
            Assert.Throws<InputException>(() => TestFiles.Read(Fcs('I', true, events)[..^3])).Message
        );
    }

    private static double[][] Events => [.. Expected.Select((row, i) => (double[])[.. row, i])];

    [Theory]
    [InlineData("2.0", "$TOT/4/")]
    [InlineData("3.2", "$MODE/L/")]
    public void Each_version_is_read_without_the_keywords_that_it_may_lack(string version, string absent)
    {
        var bytes = Edited(Fcs('F', false, Events), absent, $"${new string('X', absent.Length - 4)}/L/");
        Encoding.ASCII.GetBytes(version).CopyTo(bytes, 3);

        Assert.Equal(Expected, TestFiles.Read(WithOffsets(bytes, 600, 647)).Values());
    }

    [Fact]
    public void Offsets_that_disagree_are_settled_by_the_number_of_events_or_refused()
    {
        var bytes = Fcs('F', false, Events, "$ENDDATA/647/");
        var settled = TestFiles.Read(WithOffsets(bytes, 590, 647));

        Assert.Equal(Expected, settled.Values());
        Assert.Contains("$BEGINDATA at 600", settled.Said());
        Assert.Contains(
            "$BEGINDATA",
            Assert.Throws<InputException>(() => TestFiles.Read(WithOffsets(bytes, 596, 643))).Message
        );
    }

    [Fact]
    public void A_clock_is_told_by_its_values_and_the_top_of_a_range_is_no_code()
    {
        double[][] events =
        [
            .. Enumerable
                .Range(0, 200)
                .Select(i => (double[])[i % 9 == 0 ? 9999 : 50 + Math.Sin(i), Math.Cos(i), i * i % 20_000]),
        ];
        var input = TestFiles.Read(
            Fcs('D', false, events, "$P3N/Tick/$P1R/10000/$P2S/CD19/"),
            new SearchRequest().With("preset", "analyze")
        );

        Assert.Equal(["FSC/A", "CD4"], input.Data.Columns);
        Assert.Equal(0, input.Data.IncompleteRows);
        Assert.Contains("true values are higher: 'FSC/A' (23)", input.Said());
        Assert.Equal("CD19 (CD4)", ResultDocument.Describe(input).Shown("CD4"));
    }

    [Fact]
    public void The_files_own_matrix_undoes_spillover_and_markers_take_an_asinh_scale()
    {
        double[][] spilt =
        [
            .. Events.Select(row => (double[])[row[0] + (0.1 * row[1]), (0.25 * row[0]) + row[1], row[2]]),
        ];
        var request = new SearchRequest().With("compensate", true).With("asinh", 5.0);
        var input = TestFiles.Read(Fcs('D', false, spilt, "$SPILLOVER/2,FSC//A,CD4,1,0.25,0.1,1/"), request);

        Assert.All(Expected.Zip(input.Values()), pair =>
        {
            Check.Close(pair.First[0], pair.Second[0]);
            Check.Close(Math.Asinh(pair.First[1] / 5), pair.Second[1]);
        });
        Assert.Contains(
            "no spillover matrix",
            Assert.Throws<InputException>(() => TestFiles.Read(Fcs('D', false, spilt), request)).Message
        );
        Assert.Contains("for FCS files", TestFiles.Refusal("a\n1\n2\n4", request));
    }

    /// <summary>Three channels, with the data's offset only among the keywords, as in a large file.</summary>
    internal static byte[] Fcs(char type, bool isBigEndian, double[][] events, string keywords = "")
    {
        const int DataStart = 600;
        var bits = type switch
        {
            'I' => 16,
            'F' => 32,
            _ => 64,
        };
        var channels = "FSC//A CD4 Time"
            .Split()
            .Select((name, j) => $"$P{j + 1}N/{name}/$P{j + 1}B/{bits}/$p{j + 1}r/1024/");
        var text =
            $"/$BEGINDATA/{DataStart}/$MODE/L/$COM//$DATATYPE/{type}/$BYTEORD/{(isBigEndian ? "4,3,2,1" : "1,2,3,4")}/$PAR/3/$TOT/{events.Length}/{keywords}{string.Concat(channels)}";
        byte[] Bytes(double value)
        {
            var bytes = type switch
            {
                'I' => BitConverter.GetBytes((ushort)value),
                'F' => BitConverter.GetBytes((float)value),
                _ => BitConverter.GetBytes(value),
            };
            return isBigEndian ? [.. Enumerable.Reverse(bytes)] : bytes;
        }

        var head = $"FCS3.1    {58, 8}{57 + text.Length, 8}{0, 8}{0, 8}{0, 8}{0, 8}{text}".PadRight(DataStart);
        return [.. Encoding.ASCII.GetBytes(head), .. events.SelectMany(row => row).SelectMany(Bytes)];
    }

    private static byte[] Edited(byte[] file, string old, string text) =>
        Encoding.Latin1.GetBytes(Encoding.Latin1.GetString(file).Replace(old, text));

    private static byte[] WithOffsets(byte[] file, int first, int last) =>
        [.. file[..26], .. Encoding.ASCII.GetBytes($"{first, 8}{last, 8}"), .. file[42..]];
}
