namespace CnmGrid.Grains.Tenants;

/// <summary>
/// Keeps an upload in a temporary file on its own silo. If that silo is lost, the caller is told to start again.
/// </summary>
internal sealed class UploadGrain(Store store, Intake intake, RequestRate rate) : Grain, IUploadGrain, IDisposable
{
    private readonly FileStream _file = CreateNameless();
    private Tenant? _tenant;

    public async Task AppendAsync(long position, byte[] bytes)
    {
        Intake.CheckUpload((await ExpectAsync(position)).Limits, position + bytes.Length);
        await _file.WriteAsync(bytes);
    }

    public async Task<string> CompleteAsync(long length, string name, string? idempotencyKey)
    {
        DeactivateOnIdle();
        var tenant = (await ExpectAsync(length)).Name;
        var id = (await intake.AddDatasetAsync(tenant, name, _file, idempotencyKey)).Id;
        await store.Audit.AddAsync(tenant, AuditStore.Gateway, "uploadDataset", $"/v1/datasets/{id}");
        return id;
    }

    public void Dispose() => _file.Dispose();

    /// <summary>A file with no name is gone even if the process is killed.</summary>
    private static FileStream CreateNameless()
    {
        var file = new FileStream(
            Path.GetTempFileName(),
            FileMode.Open,
            FileAccess.ReadWrite,
            FileShare.Delete,
            0,
            OperatingSystem.IsWindows() ? FileOptions.DeleteOnClose : FileOptions.None
        );
        File.Delete(file.Name);
        return file;
    }

    private async Task<Tenant> ExpectAsync(long length)
    {
        if (_tenant is null)
        {
            await rate.CountAsync(
                _tenant = await store.Tenants.GetAsync(SearchKey.Parse(this.GetPrimaryKeyString()).Tenant)
            );
        }

        return _file.Length == length
            ? _tenant
            : throw new RefusalException(
                Refusal.Unavailable,
                "The silo that held the upload was lost. Upload the file again.",
                TimeSpan.Zero
            );
    }
}
