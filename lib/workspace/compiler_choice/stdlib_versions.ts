// Written by scripts/stdlib_versions.ts from the interfaces of OCaml
// 4.13, 4.14, 5.0, 5.1, 5.2, 5.3, 5.4, 5.5.

/**
 * The members of the standard library, unix, str and threads that only some versions have. A key is
 * the first version that has them, a dash, and the first that no longer does.
 */
export const STDLIB_VERSIONS: Readonly<Record<string, string>> = {
  "-4.14": `
    Obj.marshal Obj.unmarshal`,
  "-5.0": `
    Array.create Array.create_matrix Array.make_float ArrayLabels.create ArrayLabels.create_matrix
    ArrayLabels.make_float Bytes.capitalize Bytes.lowercase Bytes.uncapitalize Bytes.uppercase
    BytesLabels.capitalize BytesLabels.lowercase BytesLabels.uncapitalize BytesLabels.uppercase
    Char.lowercase Char.uppercase Ephemeron.GenHashTable Ephemeron.K1.blit_data
    Ephemeron.K1.blit_key Ephemeron.K1.check_data Ephemeron.K1.check_key Ephemeron.K1.create
    Ephemeron.K1.get_data Ephemeron.K1.get_data_copy Ephemeron.K1.get_key Ephemeron.K1.get_key_copy
    Ephemeron.K1.set_data Ephemeron.K1.set_key Ephemeron.K1.unset_data Ephemeron.K1.unset_key
    Ephemeron.K2.blit_data Ephemeron.K2.blit_key1 Ephemeron.K2.blit_key12 Ephemeron.K2.blit_key2
    Ephemeron.K2.check_data Ephemeron.K2.check_key1 Ephemeron.K2.check_key2 Ephemeron.K2.create
    Ephemeron.K2.get_data Ephemeron.K2.get_data_copy Ephemeron.K2.get_key1
    Ephemeron.K2.get_key1_copy Ephemeron.K2.get_key2 Ephemeron.K2.get_key2_copy
    Ephemeron.K2.set_data Ephemeron.K2.set_key1 Ephemeron.K2.set_key2 Ephemeron.K2.unset_data
    Ephemeron.K2.unset_key1 Ephemeron.K2.unset_key2 Ephemeron.Kn.blit_data Ephemeron.Kn.blit_key
    Ephemeron.Kn.check_data Ephemeron.Kn.check_key Ephemeron.Kn.create Ephemeron.Kn.get_data
    Ephemeron.Kn.get_data_copy Ephemeron.Kn.get_key Ephemeron.Kn.get_key_copy Ephemeron.Kn.set_data
    Ephemeron.Kn.set_key Ephemeron.Kn.unset_data Ephemeron.Kn.unset_key Filename.temp_dir_name
    Format.bprintf Format.close_tag Format.formatter_tag_functions
    Format.get_all_formatter_output_functions Format.get_formatter_tag_functions Format.kprintf
    Format.open_tag Format.pp_close_tag Format.pp_get_all_formatter_output_functions
    Format.pp_get_formatter_tag_functions Format.pp_open_tag
    Format.pp_set_all_formatter_output_functions Format.pp_set_formatter_tag_functions
    Format.set_all_formatter_output_functions Format.set_formatter_tag_functions Gc.get_bucket
    Gc.get_credit Gc.huge_fallback_count Genlex Genlex.make_lexer Genlex.token
    Hashtbl.SeededHashedType.hash Int32.format Int64.format Lazy.lazy_from_fun Lazy.lazy_from_val
    Lazy.lazy_is_val MoreLabels.Hashtbl.SeededHashedType.hash Nativeint.format
    Obj.extension_constructor Obj.extension_id Obj.extension_name Obj.final_tag Obj.set_tag
    Obj.truncate Pervasives Scanf.Scanning.stdib Scanf.fscanf Scanf.kfscanf Stream Stream.Error
    Stream.Failure Stream.count Stream.dump Stream.empty Stream.from Stream.iapp Stream.icons
    Stream.ising Stream.iter Stream.junk Stream.lapp Stream.lcons Stream.lsing Stream.next
    Stream.npeek Stream.of_bytes Stream.of_channel Stream.of_list Stream.of_string Stream.peek
    Stream.sempty Stream.slazy Stream.t String.capitalize String.copy String.create String.fill
    String.lowercase String.set String.uncapitalize String.unsafe_fill String.unsafe_set
    String.uppercase StringLabels.capitalize StringLabels.copy StringLabels.create StringLabels.fill
    StringLabels.lowercase StringLabels.set StringLabels.uncapitalize StringLabels.unsafe_fill
    StringLabels.unsafe_set StringLabels.uppercase Thread.kill Thread.wait_read Thread.wait_write
    ThreadUnix ThreadUnix.accept ThreadUnix.connect ThreadUnix.execv ThreadUnix.execve
    ThreadUnix.execvp ThreadUnix.open_connection ThreadUnix.open_process ThreadUnix.open_process_in
    ThreadUnix.open_process_out ThreadUnix.pipe ThreadUnix.read ThreadUnix.recv ThreadUnix.recvfrom
    ThreadUnix.select ThreadUnix.send ThreadUnix.send_substring ThreadUnix.sendto
    ThreadUnix.sendto_substring ThreadUnix.sleep ThreadUnix.socket ThreadUnix.system
    ThreadUnix.timed_read ThreadUnix.timed_write ThreadUnix.timed_write_substring ThreadUnix.wait
    ThreadUnix.waitpid ThreadUnix.write ThreadUnix.write_substring`,
  "-5.2": `
    Obj.Closure`,
  "4.14-": `
    Bytes.get_utf_16be_uchar Bytes.get_utf_16le_uchar Bytes.get_utf_8_uchar Bytes.is_valid_utf_16be
    Bytes.is_valid_utf_16le Bytes.is_valid_utf_8 Bytes.set_utf_16be_uchar Bytes.set_utf_16le_uchar
    Bytes.set_utf_8_uchar BytesLabels.get_utf_16be_uchar BytesLabels.get_utf_16le_uchar
    BytesLabels.get_utf_8_uchar BytesLabels.is_valid_utf_16be BytesLabels.is_valid_utf_16le
    BytesLabels.is_valid_utf_8 BytesLabels.set_utf_16be_uchar BytesLabels.set_utf_16le_uchar
    BytesLabels.set_utf_8_uchar Ephemeron.K1.Bucket Ephemeron.K1.make Ephemeron.K1.query
    Ephemeron.K2.Bucket Ephemeron.K2.make Ephemeron.K2.query Ephemeron.Kn.Bucket Ephemeron.Kn.make
    Ephemeron.Kn.query Ephemeron.S.add Ephemeron.S.add_seq Ephemeron.S.clear Ephemeron.S.copy
    Ephemeron.S.create Ephemeron.S.find Ephemeron.S.find_all Ephemeron.S.find_opt Ephemeron.S.key
    Ephemeron.S.length Ephemeron.S.mem Ephemeron.S.of_seq Ephemeron.S.remove Ephemeron.S.replace
    Ephemeron.S.replace_seq Ephemeron.S.reset Ephemeron.S.stats Ephemeron.S.t Ephemeron.SeededS.add
    Ephemeron.SeededS.add_seq Ephemeron.SeededS.clear Ephemeron.SeededS.copy
    Ephemeron.SeededS.create Ephemeron.SeededS.find Ephemeron.SeededS.find_all
    Ephemeron.SeededS.find_opt Ephemeron.SeededS.key Ephemeron.SeededS.length Ephemeron.SeededS.mem
    Ephemeron.SeededS.of_seq Ephemeron.SeededS.remove Ephemeron.SeededS.replace
    Ephemeron.SeededS.replace_seq Ephemeron.SeededS.reset Ephemeron.SeededS.stats
    Ephemeron.SeededS.t In_channel In_channel.close In_channel.close_noerr In_channel.input
    In_channel.input_all In_channel.input_byte In_channel.input_char In_channel.input_line
    In_channel.length In_channel.open_bin In_channel.open_flag In_channel.open_gen
    In_channel.open_text In_channel.pos In_channel.really_input In_channel.really_input_string
    In_channel.seek In_channel.set_binary_mode In_channel.stdin In_channel.t
    In_channel.with_open_bin In_channel.with_open_gen In_channel.with_open_text Out_channel
    Out_channel.close Out_channel.close_noerr Out_channel.flush Out_channel.flush_all
    Out_channel.is_buffered Out_channel.length Out_channel.open_bin Out_channel.open_flag
    Out_channel.open_gen Out_channel.open_text Out_channel.output Out_channel.output_byte
    Out_channel.output_bytes Out_channel.output_char Out_channel.output_string
    Out_channel.output_substring Out_channel.pos Out_channel.seek Out_channel.set_binary_mode
    Out_channel.set_buffered Out_channel.stderr Out_channel.stdout Out_channel.t
    Out_channel.with_open_bin Out_channel.with_open_gen Out_channel.with_open_text
    Random.State.bits32 Random.State.bits64 Random.State.nativebits Random.bits32 Random.bits64
    Random.nativebits Seq.Forced_twice Seq.compare Seq.cycle Seq.drop Seq.drop_while Seq.equal
    Seq.exists Seq.exists2 Seq.find Seq.find_map Seq.fold_left2 Seq.fold_lefti Seq.for_all
    Seq.for_all2 Seq.forever Seq.group Seq.init Seq.interleave Seq.ints Seq.is_empty Seq.iter2
    Seq.iterate Seq.iteri Seq.length Seq.map2 Seq.map_product Seq.mapi Seq.memoize Seq.of_dispenser
    Seq.once Seq.partition Seq.partition_map Seq.product Seq.repeat Seq.scan Seq.sorted_merge
    Seq.split Seq.take Seq.take_while Seq.to_dispenser Seq.transpose Seq.uncons Seq.unzip Seq.zip
    String.get_utf_16be_uchar String.get_utf_16le_uchar String.get_utf_8_uchar
    String.is_valid_utf_16be String.is_valid_utf_16le String.is_valid_utf_8
    StringLabels.get_utf_16be_uchar StringLabels.get_utf_16le_uchar StringLabels.get_utf_8_uchar
    StringLabels.is_valid_utf_16be StringLabels.is_valid_utf_16le StringLabels.is_valid_utf_8
    Sys.development_version Sys.extra_info Sys.extra_prefix Sys.ocaml_release Sys.ocaml_release_info
    Thread.Exit Thread.default_uncaught_exception_handler Thread.set_uncaught_exception_handler
    Uchar.utf_16_byte_length Uchar.utf_8_byte_length Uchar.utf_decode Uchar.utf_decode_invalid
    Uchar.utf_decode_is_valid Uchar.utf_decode_length Uchar.utf_decode_uchar`,
  "4.14-5.0": `
    Ephemeron.S.filter_map_inplace Ephemeron.S.fold Ephemeron.S.iter Ephemeron.S.to_seq
    Ephemeron.S.to_seq_keys Ephemeron.S.to_seq_values Ephemeron.SeededS.filter_map_inplace
    Ephemeron.SeededS.fold Ephemeron.SeededS.iter Ephemeron.SeededS.to_seq
    Ephemeron.SeededS.to_seq_keys Ephemeron.SeededS.to_seq_values`,
  "5.0-": `
    Bytes.unsafe_escape BytesLabels.unsafe_escape Domain Domain.DLS Domain.at_exit
    Domain.before_first_spawn Domain.cpu_relax Domain.get_id Domain.id Domain.is_main_domain
    Domain.join Domain.recommended_domain_count Domain.self Domain.spawn Domain.t Effect
    Effect.Continuation_already_resumed Effect.Deep Effect.Shallow Effect.Unhandled Effect.perform
    Effect.t Format.get_err_formatter Format.get_std_formatter Format.get_stdbuf
    Format.get_str_formatter Format.make_synchronized_formatter
    Format.synchronized_formatter_of_out_channel Hashtbl.SeededHashedType.seeded_hash
    MoreLabels.Hashtbl.SeededHashedType.seeded_hash Obj.cont_tag Obj.forcing_tag
    Printexc.string_of_extension_constructor Random.State.split Random.split Scanf.bscanf_opt
    Scanf.scanf_opt Scanf.scanner_opt Scanf.sscanf_opt String.hash String.seeded_hash
    StringLabels.hash StringLabels.seeded_hash do_domain_local_at_exit`,
  "5.0-5.1": `
    Obj.compare_and_swap_field Obj.is_shared`,
  "5.1-": `
    Array.find_index Array.find_mapi Array.map_inplace Array.mapi_inplace ArrayLabels.find_index
    ArrayLabels.find_mapi ArrayLabels.map_inplace ArrayLabels.mapi_inplace Bool.hash
    Bool.seeded_hash Char.hash Char.seeded_hash Filename.temp_dir Float.Array.find_index
    Float.Array.find_map Float.Array.find_mapi Float.Array.find_opt Float.Array.map_inplace
    Float.Array.mapi_inplace Float.ArrayLabels.find_index Float.ArrayLabels.find_map
    Float.ArrayLabels.find_mapi Float.ArrayLabels.find_opt Float.ArrayLabels.map_inplace
    Float.ArrayLabels.mapi_inplace Float.quiet_nan Float.seeded_hash Float.signaling_nan
    Format.pp_print_array Format.pp_print_iter In_channel.fold_lines In_channel.input_lines
    In_channel.isatty Int.hash Int.seeded_hash Int32.hash Int32.seeded_hash Int64.hash
    Int64.seeded_hash List.find_index List.find_mapi List.is_empty ListLabels.find_index
    ListLabels.find_mapi ListLabels.is_empty Map.S.add_to_list Map.S.of_list Map.S.to_list
    MoreLabels.Map.S.add_to_list MoreLabels.Map.S.of_list MoreLabels.Map.S.to_list
    MoreLabels.Set.S.to_list Mutex.protect Nativeint.hash Nativeint.seeded_hash Out_channel.isatty
    Random.State.of_binary_string Random.State.to_binary_string Seq.find_index Seq.find_mapi
    Set.S.to_list Stack.drop Sys.is_regular_file Type Type.Id Type.eq`,
  "5.2-": `
    Array.init_matrix Array.shuffle ArrayLabels.init_matrix ArrayLabels.shuffle
    Atomic.make_contended Bigarray.float16 Bigarray.float16_elt Digest.BLAKE128 Digest.BLAKE256
    Digest.BLAKE512 Digest.MD5 Digest.S Digest.of_hex Dynarray Dynarray.add_last Dynarray.append
    Dynarray.append_array Dynarray.append_iter Dynarray.append_list Dynarray.append_seq
    Dynarray.capacity Dynarray.clear Dynarray.copy Dynarray.create Dynarray.ensure_capacity
    Dynarray.ensure_extra_capacity Dynarray.exists Dynarray.filter Dynarray.filter_map
    Dynarray.find_last Dynarray.fit_capacity Dynarray.fold_left Dynarray.fold_right Dynarray.for_all
    Dynarray.get Dynarray.get_last Dynarray.init Dynarray.is_empty Dynarray.iter Dynarray.iteri
    Dynarray.length Dynarray.make Dynarray.map Dynarray.mapi Dynarray.of_array Dynarray.of_list
    Dynarray.of_seq Dynarray.pop_last Dynarray.pop_last_opt Dynarray.remove_last Dynarray.reset
    Dynarray.set Dynarray.set_capacity Dynarray.t Dynarray.to_array Dynarray.to_list Dynarray.to_seq
    Dynarray.to_seq_reentrant Dynarray.to_seq_rev Dynarray.to_seq_rev_reentrant Dynarray.truncate
    Float.Array.init_matrix Float.Array.make_matrix Float.Array.shuffle
    Float.ArrayLabels.init_matrix Float.ArrayLabels.make_matrix Float.ArrayLabels.shuffle
    Format.pp_infinity Format.pp_print_nothing Fun.compose Gc.Memprof.discard Gc.Memprof.t
    In_channel.input_bigarray In_channel.is_binary_mode In_channel.really_input_bigarray
    Out_channel.is_binary_mode Out_channel.output_bigarray Random.State.int32_in_range
    Random.State.int64_in_range Random.State.int_in_range Random.State.nativeint_in_range
    Random.int32_in_range Random.int64_in_range Random.int_in_range Random.nativeint_in_range
    Unix.read_bigarray Unix.single_write_bigarray Unix.write_bigarray UnixLabels.read_bigarray
    UnixLabels.single_write_bigarray UnixLabels.write_bigarray`,
  "5.3-": `
    Domain.self_index Dynarray.blit Dynarray.compare Dynarray.equal Dynarray.find_index
    Dynarray.find_map Dynarray.find_mapi Dynarray.find_opt Dynarray.mem Dynarray.memq
    Format.pp_print_substring Format.pp_print_substring_as Format.print_substring
    Format.print_substring_as List.drop List.drop_while List.take List.take_while ListLabels.drop
    ListLabels.drop_while ListLabels.take ListLabels.take_while Queue.drop Sys.poll_actions
    Uchar.seeded_hash`,
  "5.4-": `
    Array.compare Array.equal ArrayLabels.compare ArrayLabels.equal Atomic.Loc Bool.logand
    Bool.logor Bool.logxor Char.Ascii Dynarray.exists2 Dynarray.for_all2 Dynarray.unsafe_to_iarray
    Either.get_left Either.get_right Either.retract Float.Array.compare Float.Array.equal
    Float.ArrayLabels.compare Float.ArrayLabels.equal Format.ascii_width Format.format_text
    Format.utf_8_scalar_width Gc.Memprof.string_of_allocation_source Gc.ramp_down Gc.ramp_up
    Gc.suspended_collection_work Iarray Iarray.append Iarray.combine Iarray.compare Iarray.concat
    Iarray.equal Iarray.exists Iarray.exists2 Iarray.fast_sort Iarray.find_index Iarray.find_map
    Iarray.find_mapi Iarray.find_opt Iarray.fold_left Iarray.fold_left_map Iarray.fold_right
    Iarray.for_all Iarray.for_all2 Iarray.get Iarray.init Iarray.iter Iarray.iter2 Iarray.iteri
    Iarray.length Iarray.map Iarray.map2 Iarray.mapi Iarray.mem Iarray.memq Iarray.of_array
    Iarray.of_list Iarray.of_seq Iarray.sort Iarray.split Iarray.stable_sort Iarray.sub Iarray.t
    Iarray.to_array Iarray.to_list Iarray.to_seq Iarray.to_seqi Iarray.unsafe_get List.singleton
    ListLabels.singleton Pair Pair.compare Pair.equal Pair.fold Pair.fst Pair.iter Pair.make
    Pair.map Pair.map_fst Pair.map_snd Pair.snd Pair.swap Pair.t Pqueue Pqueue.MakeMax
    Pqueue.MakeMaxPoly Pqueue.MakeMin Pqueue.MakeMinPoly Pqueue.Max Pqueue.MaxPoly Pqueue.Min
    Pqueue.MinPoly Pqueue.OrderedPolyType Pqueue.OrderedType Repr Repr.compare Repr.equal Repr.max
    Repr.min Repr.phys_equal Result.Syntax Result.error_to_failure Result.get_ok' Result.product
    Result.retract Seq.filteri Seq.singleton String.edit_distance String.spellcheck
    StringLabels.edit_distance StringLabels.spellcheck Sys.io_buffer_size Sys.sigio
    Sys.signal_of_int Sys.signal_to_int Sys.signal_to_string Sys.sigwinch
    Thread.set_current_thread_name Uchar.max_utf_8_decode_length Uchar.utf_8_decode_length_of_byte
    Unix.sigwait UnixLabels.sigwait`,
  "5.5-": `
    Array.stable_sort_sub ArrayLabels.stable_sort_sub Domain.count Dynarray.rev_iter
    Dynarray.rev_iteri Format.Args Format.lasprintf Format.ldprintf Format.leprintf Format.lfprintf
    Format.lprintf Gc.Memprof.is_sampling Gc.Tweak Hashtbl.S.find_and_remove
    Hashtbl.S.find_and_replace Hashtbl.SeededS.find_and_remove Hashtbl.SeededS.find_and_replace
    Hashtbl.find_and_remove Hashtbl.find_and_replace Int.cdiv Int.ediv Int.erem Int.fdiv
    Int.leading_sign_bits Int.leading_zeros Int.popcount Int.signed_bitsize Int.trailing_zeros
    Int.unsigned_bitsize Int32.cdiv Int32.ediv Int32.erem Int32.fdiv Int32.leading_sign_bits
    Int32.leading_zeros Int32.popcount Int32.signed_bitsize Int32.trailing_zeros
    Int32.unsigned_bitsize Int64.cdiv Int64.ediv Int64.erem Int64.fdiv Int64.leading_sign_bits
    Int64.leading_zeros Int64.popcount Int64.signed_bitsize Int64.trailing_zeros
    Int64.unsigned_bitsize Lazy.Mutexed List.filter_mapi List.split_map ListLabels.filter_mapi
    ListLabels.split_map Map.S.is_singleton MoreLabels.Hashtbl.S.find_and_remove
    MoreLabels.Hashtbl.S.find_and_replace MoreLabels.Hashtbl.SeededS.find_and_remove
    MoreLabels.Hashtbl.SeededS.find_and_replace MoreLabels.Hashtbl.find_and_remove
    MoreLabels.Hashtbl.find_and_replace MoreLabels.Map.S.is_singleton MoreLabels.Set.S.is_singleton
    Nativeint.cdiv Nativeint.ediv Nativeint.erem Nativeint.fdiv Nativeint.leading_sign_bits
    Nativeint.leading_zeros Nativeint.popcount Nativeint.signed_bitsize Nativeint.trailing_zeros
    Nativeint.unsigned_bitsize Option.Syntax Option.blend Option.exists Option.for_all
    Option.product Printf.Args Printf.lbprintf Printf.leprintf Printf.lfprintf Printf.lprintf
    Printf.lsprintf Seq.delay Set.S.is_singleton String.cut_first String.cut_first_while
    String.cut_last String.cut_last_while String.drop_first String.drop_first_while String.drop_last
    String.drop_last_while String.find_all String.find_first String.find_first_index
    String.find_last String.find_last_index String.includes String.is_empty String.of_char
    String.replace_all String.replace_first String.replace_last String.rfind_all String.rsplit_all
    String.split_all String.split_first String.split_last String.take_first String.take_first_while
    String.take_last String.take_last_while StringLabels.cut_first StringLabels.cut_first_while
    StringLabels.cut_last StringLabels.cut_last_while StringLabels.drop_first
    StringLabels.drop_first_while StringLabels.drop_last StringLabels.drop_last_while
    StringLabels.find_all StringLabels.find_first StringLabels.find_first_index
    StringLabels.find_last StringLabels.find_last_index StringLabels.includes StringLabels.is_empty
    StringLabels.of_char StringLabels.replace_all StringLabels.replace_first
    StringLabels.replace_last StringLabels.rfind_all StringLabels.rsplit_all StringLabels.split_all
    StringLabels.split_first StringLabels.split_last StringLabels.take_first
    StringLabels.take_first_while StringLabels.take_last StringLabels.take_last_while
    Sys.runtime_executable Unix.unsetenv UnixLabels.unsetenv`,
};
