using CnmGrid.Mixtures.Options;
using CnmGrid.Server;
using CnmGrid.Storage;

namespace CnmGrid.Cli.Commands;

/// <summary>Manages tenants and keys straight in the database. Access to it is the right that this takes.</summary>
internal sealed class TenantCommand : Command
{
    private static readonly (string Heading, Func<Storage.Usage, string> Cell)[] UsageColumns =
    [
        ("Tenant", u => u.Tenant),
        ("Weight", u => $"{u.Limits.Weight}"),
        ("CPU seconds", u => $"{u.CpuSeconds:N1}"),
        ("Fits", u => $"{u.Fits:N0}"),
        ("Stored bytes", u => $"{u.StoredBytes:N0}{u.Limits.MaxStoredBytes: of #,0}"),
        ("Searches", u => $"{u.SearchesRunning}{u.Limits.MaxSearches: of #,0}"),
        ("Max upload", u => $"{u.Limits.MaxUploadBytes:N0}"),
        ("Max fits", u => $"{u.Limits.MaxFits:N0}"),
        ("Requests/min", u => $"{u.Limits.MaxRequestsPerMinute:N0}"),
        ("Days kept", u => $"{u.Limits.RetentionDays}"),
    ];

    private readonly Option<string?> _database;

    public TenantCommand()
        : base("tenant", "Manage tenants, their keys and their quotas, in the server's database.")
    {
        _database = ServeCommand.AddDatabase(this);
        _database.Recursive = true;
        AddTenantVerbs();

        var keys = new Command("key", "List, add, rotate or revoke keys.");
        Subcommands.Add(keys);
        AddKeyVerbs(keys);
    }

    private static ExampleCommand Verb(Command parent, string name, string description, string example)
    {
        var command = new ExampleCommand(name, description, $"cnmgrid tenant {example}");
        parent.Subcommands.Add(command);
        return command;
    }

    private static Func<ParseResult, TenantLimits, TenantLimits> LimitFlags(Command command)
    {
        var weight = command.Real("--weight", "x", "Its share of compute beside other busy tenants. Default: 1.");
        var stored = command.Text("--max-stored-bytes", "size", "Data sets, results and fits together; or none.");
        var upload = command.Text("--max-upload-bytes", "size", "One file; or none.");
        var fits = command.Text("--max-fits", "n", "A search's cells times its starts; or none.");
        var searches = command.Text("--max-searches", "n", "Searches at once; or none.");
        var rate = command.Text("--max-requests-per-minute", "n", "Over all silos; or none.");
        var retention = command.Text(
            "--retention-days",
            "x",
            "Delete ended searches and unused data sets after this long; or none."
        );
        return (parsed, old) =>
        {
            T? Read<T>(Option<string?> option, T? kept, Func<string, string, T> parse)
                where T : struct =>
                parsed.GetValue(option) switch
                {
                    null => kept,
                    "none" => null,
                    var text => parse(text, option.Name),
                };
            static long Count(string text, string name) => OptionText.Whole(text, name, 1, int.MaxValue);
            return new TenantLimits(
                parsed.GetValue(weight) ?? old.Weight,
                Read(stored, old.MaxStoredBytes, Sizes.Parse),
                Read(upload, old.MaxUploadBytes, Sizes.Parse),
                Read(fits, old.MaxFits, Count),
                Read(searches, old.MaxSearches, Count),
                Read(rate, old.MaxRequestsPerMinute, Count),
                Read(retention, old.RetentionDays, OptionText.Real)
            );
        };
    }

    private static void Show(IEnumerable<Storage.Usage> tenants) =>
        Terminal.Print(
            Terminal.Table(
                "lr",
                [.. UsageColumns.Select(column => column.Heading)],
                tenants.Select(tenant => Array.ConvertAll(UsageColumns, column => column.Cell(tenant)))
            )
        );

    private static void ShowKeys(IEnumerable<KeyInfo> keys)
    {
        static string State(KeyInfo key) =>
            key.Expires switch
            {
                null => "active",
                var end when end > DateTimeOffset.UtcNow => $"active until {end:yyyy-MM-dd HH:mm}",
                _ => "revoked",
            };
        var rows = keys.Select(key => new[] { key.Id, $"{key.Created:yyyy-MM-dd HH:mm}", State(key), key.Scope ?? "" });
        Terminal.Print(Terminal.Table("lll", ["Id", "Made (UTC)", "State", "Only"], rows));
    }

    private void AddTenantVerbs()
    {
        var add = Verb(
            this,
            "add",
            "Add a tenant, and print its first API key.",
            "add acme --database postgres://cnmgrid:secret@db/cnmgrid"
        );
        var added = add.Required("name", "Letters, digits, dots, hyphens and underscores.");
        var addLimits = LimitFlags(add);
        Act(add, async (store, parsed) =>
            Console.WriteLine(
                await store.Tenants.AddAsync(parsed.GetRequiredValue(added), addLimits(parsed, new TenantLimits()))
                    ? (await store.Keys.AddAsync(parsed.GetRequiredValue(added))).Key
                    : throw new InputException(
                        "That tenant exists already. 'cnmgrid tenant key add' gives it another key."
                    )
            )
        );

        Act(Verb(this, "list", "List the tenants with their usage and limits.", "list"), async (store, _) =>
        {
            var tenants = await store.Tenants.ListAsync("", int.MaxValue);
            Show(await Task.WhenAll(tenants.Select(tenant => store.Tenants.UsageAsync(tenant.Name))));
        });

        var set = Verb(
            this,
            "set",
            "Change a tenant's weight, quotas or retention.",
            "set acme --weight 2 --max-stored-bytes 10GB --max-searches none"
        );
        var changed = set.Required("name", "The tenant.");
        var setLimits = LimitFlags(set);
        Act(set, async (store, parsed) =>
        {
            var tenant = await store.Tenants.GetAsync(parsed.GetRequiredValue(changed));
            await store.Tenants.SetAsync(tenant.Name, setLimits(parsed, tenant.Limits));
            Show([await store.Tenants.UsageAsync(tenant.Name)]);
        });

        var delete = Verb(
            this,
            "delete",
            "Delete a tenant with all its keys, data sets and searches.",
            "delete acme --yes"
        );
        var deleted = delete.Required("name", "The tenant.");
        var yes = delete.Flag("--yes", "Confirm it: this cannot be undone.");
        Act(delete, async (store, parsed) =>
        {
            if (!parsed.GetValue(yes))
            {
                throw new InputException("This deletes all the tenant's data for good. Add --yes to go ahead.");
            }

            // No silo may be running to remove its files.
            await store.Tenants.DeleteAsync(parsed.GetRequiredValue(deleted));
            while (store.Database.SchemaVersion > 1 && await store.Database.CollectAsync()) { }
        });
    }

    private void AddKeyVerbs(Command keys)
    {
        Func<Store, ParseResult, Task<string?>> Owner(Command command)
        {
            var name = new Argument<string?>("tenant") { Description = "The tenant.", Arity = ArgumentArity.ZeroOrOne };
            command.Arguments.Add(name);
            var admin = command.Flag("--admin", "In place of a tenant: the keys that manage tenants over HTTP.");
            return async (store, parsed) =>
            {
                if (parsed.GetValue(name) is null != parsed.GetValue(admin))
                {
                    throw new InputException("Name a tenant, or give --admin.");
                }

                return parsed.GetValue(name) is { } tenant ? (await store.Tenants.GetAsync(tenant)).Name : null;
            };
        }

        var list = Verb(keys, "list", "List keys by id. Their secrets are not stored.", "key list acme");
        var listed = Owner(list);
        Act(list, async (store, parsed) => ShowKeys(await store.Keys.ListAsync(await listed(store, parsed))));

        var add = Verb(keys, "add", "Print a new key.", "key add --admin");
        var added = Owner(add);
        var scope = add.Text("--scope", "limit", "Let it only score, or only read.", KeyStore.Score, KeyStore.Read);
        Act(add, async (store, parsed) =>
            Console.WriteLine(
                (await store.Keys.AddAsync(await added(store, parsed), scope: parsed.GetValue(scope))).Key
            )
        );

        var rotate = Verb(keys, "rotate", "Print a new key, and retire the others.", "key rotate acme --grace 3600");
        var rotated = Owner(rotate);
        var grace = rotate.Real("--grace", "seconds", "How long the old keys still work. Default: 0.");
        Act(rotate, async (store, parsed) =>
            Console.WriteLine(
                (await store.Keys.AddAsync(await rotated(store, parsed), parsed.GetValue(grace) ?? 0)).Key
            )
        );

        var revoke = Verb(
            keys,
            "revoke",
            "Revoke a key. Every silo refuses it within two seconds.",
            "key revoke acme --id cnm_0123456789ab"
        );
        var revoked = Owner(revoke);
        var id = revoke.Text("--id", "id", "The key's id, which is its first 16 characters.");
        id.Required = true;
        Act(revoke, async (store, parsed) =>
            await store.Keys.RevokeAsync(await revoked(store, parsed), parsed.GetValue(id)!)
        );
    }

    private void Act(Command command, Func<Store, ParseResult, Task> action) =>
        command.SetAction(
            async (parsed, _) =>
            {
                using var store = await Stores.OpenAsync(
                    parsed.GetSetting(_database) ?? ServeOptions.DefaultDatabase,
                    TimeSpan.FromSeconds(3),
                    upgrades: false
                );
                await action(store, parsed);
                if (command.Name != "list")
                {
                    var tenant = command
                        .Arguments.Select(argument => parsed.GetResult(argument)?.Tokens)
                        .FirstOrDefault()
                        is [var named]
                        ? named.Value
                        : "";
                    var verb = command.Parents.First() == this ? command.Name : $"key {command.Name}";
                    await store.Audit.AddAsync(
                        null,
                        $"command:{Environment.UserName}",
                        $"tenant {verb}",
                        $"/v1/admin/tenants/{tenant}"
                    );
                }
            }
        );
}
